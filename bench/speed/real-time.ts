import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { joinBlocks } from '../../rig/datasets/files.js';
import { freePort } from '../../rig/service.js';
import { simulateEcg } from '../../src/io/simulator/ecg.js';
import { DEMO_DRIVER } from '../../src/io/simulator/shift.js';
import { sum } from '../../src/signal/dsp/statistics.js';
import { type Figures, MAIN, peakMbIn } from './program.js';

/** The monitor needs a minute of signal before it measures windows. */
const LIVE_S = { warmUp: 60, watched: 60 };
const BLOCK_MS = 100;
const RECONNECT_MS = 10;
const TOKEN = 'a token for the benchmark';

/** A live monitor gets the demo's ECG over TCP. A replay reads the same from `ecgPath`. */
export interface RealTimeRun {
  readonly root: string;
  readonly source: 'Live' | 'Replay';
  readonly ecgPath: string;
}

export function timeFirstLight(run: RealTimeRun): Promise<Figures> {
  return afterFirstLight(run, (child, waitedS) => ({
    [`${run.source}: start to first light, s`]: waitedS,
    [`${run.source}: start to first light, CPU s`]: cpuSOf(child),
  }));
}

export function watchRunning(run: RealTimeRun): Promise<Figures> {
  return afterFirstLight(run, async (child, _, output) => {
    await setTimeout(1000 * LIVE_S.warmUp);
    const beforeS = cpuSOf(child);
    await setTimeout(1000 * LIVE_S.watched);
    if (!output().includes(' bpm')) throw new Error(`The monitor found no pulse: ${output()}`);
    return {
      [`${run.source}: % of a core`]: (100 * (cpuSOf(child) - beforeS)) / LIVE_S.watched,
      [`${run.source}: peak MB`]: peakMbIn(readFileSync(`/proc/${child.pid}/status`, 'utf8')),
    };
  });
}

/** Runs the monitor for as long as `measure` takes. */
async function afterFirstLight(
  { root, source, ecgPath }: RealTimeRun,
  measure: (child: ChildProcess, waitedS: number, output: () => string) => Figures | Promise<Figures>,
): Promise<Figures> {
  const dataDir = mkdtempSync(join(dirname(ecgPath), 'data-'));
  const port = await freePort();
  const hardware = { source: 'stream', stream: { port, token: TOKEN } };
  writeFileSync(join(dataDir, 'config.json'), JSON.stringify({ hardware }));
  const args = ['monitor', '--data-dir', dataDir, ...(source === 'Replay' ? ['--replay', ecgPath] : [])];
  const volts = joinBlocks([...simulateEcg({ ...DEMO_DRIVER, script: DEMO_DRIVER.script.slice(0, 1) })]);
  const startMs = performance.now();
  const child = spawn(process.execPath, [join(root, MAIN), ...args]);
  const closed = once(child, 'close');
  const sent = source === 'Live' && send(volts, port, () => !child.killed && child.exitCode === null);
  try {
    let output = '';
    await new Promise((lit, fail) => {
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (text) => {
          output += text;
          if (output.includes(' cab ')) lit(null);
        });
      closed.then(() => fail(new Error(`The monitor ended with no light: ${output}`)), fail);
    });
    return await measure(child, (performance.now() - startMs) / 1000, () => output);
  } finally {
    child.kill();
    await Promise.all([closed, sent]);
  }
}

async function send(volts: Float64Array, port: number, isRunning: () => boolean): Promise<void> {
  const { sampleRateHz } = DEMO_DRIVER;
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  if (!(await once(socket, 'connect').catch(() => null))) {
    await setTimeout(RECONNECT_MS);
    return isRunning() ? send(volts, port, isRunning) : undefined;
  }
  socket.write(`${JSON.stringify({ version: 1, token: TOKEN, sampleRateHz })}\n`);
  const startMs = performance.now();
  for (let first = 0; isRunning(); ) {
    await setTimeout(BLOCK_MS);
    const end = Math.round(((performance.now() - startMs) * sampleRateHz) / 1000);
    socket.write(`${JSON.stringify({ first, volts: [...volts.subarray(first, end)] })}\n`);
    first = end;
  }
  socket.destroy();
}

/** Added up from each thread's nanoseconds, since `/proc/PID/stat` counts only hundredths of a second. */
function cpuSOf({ pid }: ChildProcess): number {
  const threads = readdirSync(`/proc/${pid}/task`);
  return (
    sum(threads.map((id) => parseInt(readFileSync(`/proc/${pid}/task/${id}/schedstat`, 'utf8'), 10))) / 1e9
  );
}
