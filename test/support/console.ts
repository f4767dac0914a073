import { setImmediate, setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, vi } from 'vitest';
import { settingsSchema } from '../../src/base/settings/schema.js';
import { simulateEcg } from '../../src/io/simulator/ecg.js';
import { startConsole } from '../../src/unit/console/server.js';
import { runCab } from '../../src/unit/daemon.js';
import { scratchDir } from './scratch.js';

/** A real monitor with its console, on a simulated driver whose time passes only in `play`. */
export async function startUnit({ config = {}, driver = undefined as string | undefined } = {}) {
  const queue: Float64Array[] = [];
  const ending = new AbortController();
  async function* blocks() {
    while (!ending.signal.aborted) {
      if (queue.length > 0) yield queue.shift();
      else await setTimeout(5);
    }
  }
  const events = [];
  const machine = { isWorking: undefined };
  const signal = { kind: 'ecg', origin: 'simulated driver', sampleRateHz: 250, blocks: blocks() };
  const unit = { signal, settings: settingsSchema.parse(config), dataDir: scratchDir(), warn: vi.fn() };
  const page = await startConsole({ ...unit, port: 0 });
  const quiet = { speed: Infinity, indicators: [], keepsUnnamedWork: false };
  const running = runCab({
    ...unit,
    ...quiet,
    driver,
    context: () => ({ ...machine }),
    listener: page.listener,
    onEvent: (event) => events.push(event),
  });
  onTestFinished(async () => {
    ending.abort();
    await running;
    await page.close();
  });
  let seed = 0;
  return {
    ...unit,
    ...page,
    events,
    machine,
    async play(phase: object, durationS: number) {
      queue.push(
        ...Array.from(
          simulateEcg({ script: [{ ...phase, durationS }], seed: ++seed, sampleRateHz: 250 }),
          (block) => block.slice(),
        ),
      );
      await expect.poll(() => queue.length, { timeout: 60_000, interval: 5 }).toBe(0);
      await setImmediate();
    },
    async ask(method: string, path: string, body?: object, headers = {}) {
      const response = await fetch(`${page.url}/api/${path}`, {
        method,
        headers: { ...(body && { 'content-type': 'application/json' }), ...headers },
        body: body && JSON.stringify(body),
      });
      return {
        status: response.status,
        headers: response.headers,
        body: await response.json().catch(() => null),
      };
    },
  };
}
