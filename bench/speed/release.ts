import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { recordingPath } from '../../rig/datasets/files.js';
import { DS1, loadAnnotated } from '../../rig/datasets/mitbih.js';
import { median, sum } from '../../src/signal/dsp/statistics.js';
import { printTable } from '../report.js';
import { writeShifts } from './pipeline.js';
import { type Figures, MAIN, measureRun } from './program.js';
import { timeFirstLight, watchRunning } from './real-time.js';
import { startSleepecg } from './sleepecg.js';

const RELEASE = '7281a5e';
/** Inside the checkout, so that it finds the installed packages. */
const RELEASE_DIR = join('build', RELEASE);
const ROOTS = [RELEASE_DIR, '.'];
/** Indices of `ROOTS`. Each goes first in some rounds, since the second finds the caches warm. */
const TURNS = [0, 1, 1, 0, 0, 1, 1, 0, 0, 1];
const SOURCES = ['Live', 'Replay'] as const;

/** Builds the last release, and runs it in turn with today's code. */
export async function benchAgainstRelease(): Promise<void> {
  buildRelease();
  const dir = mkdtempSync(join(tmpdir(), 'cabpulse-bench-'));
  try {
    const ecgPath = writeShifts(dir, 1);
    const rows = [...(await timeDetector()), ...(await inTurn(timeShift)), ...(await inTurn(timeVersion))];
    rows.push(...timeAnalysis(dir));
    for (const source of SOURCES) {
      rows.push(...(await inTurn((root) => timeFirstLight({ root, source, ecgPath }))));
      // These mostly sleep, so they can share the same two minutes.
      const runs = await Promise.all(
        ROOTS.map(async (root) => [await watchRunning({ root, source, ecgPath })]),
      );
      rows.push(...toRows(runs));
    }
    printTable(`Today against ${RELEASE}`, ['Measure', RELEASE, 'Today', 'Times better'], rows);
  } finally {
    rmSync(dir, { recursive: true });
  }
}

function buildRelease(): void {
  mkdirSync(RELEASE_DIR, { recursive: true });
  const paths = ['src', 'cases', 'package.json', 'tsconfig.json'];
  const input = execFileSync('git', ['archive', RELEASE, ...paths], { maxBuffer: Infinity });
  execFileSync('tar', ['-x', '-C', RELEASE_DIR], { input });
  execFileSync('npx', ['tsc', '-p', RELEASE_DIR, '--noCheck'], { stdio: 'inherit' });
}

async function inTurn(measure: (root: string) => Figures | Promise<Figures>): Promise<string[][]> {
  const runs = ROOTS.map((): Figures[] => []);
  for (const i of TURNS) runs[i]!.push(await measure(ROOTS[i]!));
  return toRows(runs);
}

function toRows(runs: readonly Figures[][]): string[][] {
  return Object.keys(runs[0]![0]!).map((name) => {
    const [before, today] = runs.map((rounds) => median(rounds.map((figures) => figures[name]!)));
    return [name, before!.toPrecision(3), today!.toPrecision(3), (before! / today!).toFixed(2)];
  });
}

/** They take turns on each record, and its fastest counts: the machine's load changes within a whole pass. */
async function timeDetector(): Promise<string[][]> {
  const records = await Promise.all(DS1.map((record) => loadAnnotated(record)));
  const libraries: typeof import('../../src/index.js')[] = await Promise.all(
    ROOTS.map((root) => import(pathToFileURL(join(root, 'dist/index.js')).href)),
  );
  const fastestUs = ROOTS.map(() => records.map(() => Infinity));
  const sleepecg = startSleepecg();
  let sleepecgUs = 0;
  for (const [r, record] of records.entries()) {
    for (const i of TURNS) {
      const before = process.cpuUsage();
      const detector = libraries[i]!.createBeatDetector(record);
      detector.push(record.samples);
      detector.finish();
      const { user, system } = process.cpuUsage(before);
      fastestUs[i]![r] = Math.min(fastestUs[i]![r]!, user + system);
    }
    if (sleepecg) sleepecgUs += await sleepecg.fastestUs(record, TURNS.length / ROOTS.length);
  }
  sleepecg?.stop();
  const sampleCount = sum(records.map(({ samples }) => samples.length));
  const nsPerSample = (us: number): number => (1000 * us) / sampleCount;
  console.log(
    sleepecg
      ? `sleepecg on DS1, CPU ns a sample: ${nsPerSample(sleepecgUs).toPrecision(3)}`
      : 'sleepecg is not timed: python3 cannot import it.',
  );
  return toRows(fastestUs.map((us) => [{ 'Detector on DS1, CPU ns a sample': nsPerSample(sum(us)) }]));
}

function timeShift(root: string): Figures {
  const args = ['monitor', '--replay', recordingPath('days', '16265.csv'), '--speed', 'max', '--json'];
  return { '`monitor` on 8 hours of intervals, CPU s': measureRun(join(root, MAIN), args).cpuS };
}

/** Only one round, since it takes so long. */
function timeAnalysis(dir: string): string[][] {
  mkdirSync(join(dir, 'day'));
  const args = ['analyze', writeShifts(join(dir, 'day'), 24), '--json'];
  return toRows(
    ROOTS.map((root) => [{ '`analyze` on 24 hours of ECG, s': measureRun(join(root, MAIN), args).elapsedS }]),
  );
}

function timeVersion(root: string): Figures {
  const { cpuS, peakMb } = measureRun(join(root, MAIN), ['--version']);
  return { '`--version`, CPU s': cpuS, '`--version`, peak MB': peakMb };
}
