import { appendFileSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { freePort } from '../../rig/service.js';
import { FaultLog } from '../../src/unit/fault-log.js';
import { eventually } from '../support/broker.js';
import { cabpulse, startCabpulse } from '../support/cli.js';
import { configFlags } from '../support/hardware/live.js';
import { scratchDir, scratchFile } from '../support/scratch.js';

const texts = async (dir: string) => (await new FaultLog(dir).read()).map(({ text }) => text);

it('keeps the newest faults, in 128 kB at most', async () => {
  const dir = scratchDir();
  const log = new FaultLog(dir);
  const messages = Array.from({ length: 300 }, (_, i) => `${'a'.repeat(i)} ${'ö'.repeat(5000)}`);
  await Promise.all(messages.map((message) => log.add(message)));
  expect(readdirSync(dir).reduce((sum, name) => sum + statSync(join(dir, name)).size, 0)).toBeLessThan(
    128_001,
  );
  expect((await texts(dir)).slice(-50)).toEqual(messages.slice(-50).map((message) => message.slice(0, 600)));
});

it('notes a fault that keeps coming once in ten minutes, across restarts', async () => {
  const dir = scratchDir();
  onTestFinished(() => void vi.useRealTimers());
  for (const number of [1, 2, 3]) await new FaultLog(dir).add(`dropped message ${number}`);
  vi.setSystemTime(Date.now() + 601_000);
  await new FaultLog(dir).add('dropped message 4');
  expect(await texts(dir)).toEqual(['dropped message 1', 'dropped message 4']);
});

it('loses only the line that a power cut tore, and survives a dead disk', async () => {
  const dir = scratchDir();
  await new FaultLog(dir).add('before');
  appendFileSync(join(dir, 'faults.jsonl'), '\n{"version":1,"clo\0\0\0');
  await new FaultLog(dir).add('after');
  expect(await texts(dir)).toEqual(['before', 'after']);
  await expect(new FaultLog(scratchFile('not-a-folder', 'x')).add('lost')).resolves.toBeUndefined();
});

it("gets a live monitor's faults and its end, but neither its driver nor its alerts", async () => {
  const dir = scratchDir();
  mkdirSync(join(dir, 'drivers'));
  writeFileSync(join(dir, 'drivers', 'ada.k.json'), '{');
  const hardware = { source: 'stream', stream: { token: 'x'.repeat(16), port: await freePort() } };
  const flags = ['--data-dir', dir, ...configFlags({ hardware, sensor: { faultAfterS: 1 } })];
  const monitor = startCabpulse(['monitor', '--json', '--driver', 'ada.k', ...flags], {
    CABPULSE_REFUSED_RELEASE: '9.9.9',
  });
  await eventually(() => expect(monitor.output.stdout).toContain('"kind":"sensor"'));
  await eventually(async () => expect(await texts(dir)).toHaveLength(3));
  monitor.child.kill('SIGKILL');
  await startCabpulse(['outputs-off', ...flags], { SERVICE_RESULT: 'watchdog', EXIT_STATUS: 'ABRT' }).result;
  await cabpulse('monitor', '--data-dir', dir, ...configFlags({ unknown: 1 }));
  const expected = [
    /^release 9.9.9 did not/,
    /^stream: waiting/,
    /drivers.ID\.json:1: not valid/,
    /watchdog, status ABRT$/,
    /unknown/,
  ];
  expect(await texts(dir)).toEqual(
    expect.arrayContaining(expected.map((text) => expect.stringMatching(text))),
  );
  expect(await texts(dir)).toHaveLength(expected.length);
  expect((await texts(dir)).join()).not.toContain('ada.k');
});

it('gets a crash before the monitor dies of it', async () => {
  const dir = scratchDir();
  const hardware = { source: 'stream', stream: { token: 'x'.repeat(16), port: await freePort() } };
  const bug = scratchFile('bug.cjs', "process.on('SIGUSR2', () => { throw new Error('a bug'); });");
  const monitor = startCabpulse(['monitor', '--data-dir', dir, ...configFlags({ hardware })], {
    NODE_OPTIONS: `--require=${bug}`,
  });
  await eventually(() => expect(monitor.output.stdout).toContain('cab'));
  monitor.child.kill('SIGUSR2');
  expect(await monitor.result).toMatchObject({ code: 1, stderr: expect.stringContaining('Error: a bug') });
  expect((await texts(dir)).at(-1)).toMatch(/^crashed: Error: a bug/);
});
