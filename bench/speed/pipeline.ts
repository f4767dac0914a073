import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { joinBlocks } from '../../rig/datasets/files.js';
import { simulateEcg } from '../../src/io/simulator/ecg.js';
import { DEMO_DRIVER } from '../../src/io/simulator/shift.js';
import { sum } from '../../src/signal/dsp/statistics.js';
import { printTable } from '../report.js';
import { MAIN, measureRun } from './program.js';

const UNITS_PER_MV = 1000;

export function benchPipeline(): void {
  const rows = [12, 120].map((hours) => {
    const dir = mkdtempSync(join(tmpdir(), 'cabpulse-bench-'));
    try {
      const path = writeShifts(dir, hours);
      const args = [
        'monitor',
        '--replay',
        path,
        '--speed',
        'max',
        '--json',
        '--driver',
        'bench',
        '--data-dir',
        dir,
      ];
      const { elapsedS, peakMb } = measureRun(MAIN, args);
      return [String(hours), ((hours * 3600) / elapsedS).toFixed(0), peakMb.toFixed(0)];
    } finally {
      rmSync(dir, { recursive: true });
    }
  });
  printTable(
    'The whole monitor on simulated 500 Hz ECG',
    ['Hours of signal', 'Times real time', 'Peak memory, MB'],
    rows,
  );
}

/** The demo's shift over and over, as the WFDB record `long`. */
export function writeShifts(dir: string, hours: number): string {
  const samples = Int16Array.from(joinBlocks([...simulateEcg(DEMO_DRIVER)]), (mv) => UNITS_PER_MV * mv);
  const count = hours * 3600 * DEMO_DRIVER.sampleRateHz;
  for (let left = count; left > 0; left -= samples.length)
    appendFileSync(join(dir, 'long.dat'), Buffer.from(samples.buffer, 0, 2 * Math.min(left, samples.length)));
  const checksum =
    (Math.floor(count / samples.length) * sum(samples) + sum(samples.subarray(0, count % samples.length))) &
    0xffff;
  const path = join(dir, 'long.hea');
  writeFileSync(
    path,
    `long 1 ${DEMO_DRIVER.sampleRateHz} ${count}\nlong.dat 16 ${UNITS_PER_MV} 16 0 0 ${checksum} 0 ECG\n`,
  );
  return path;
}
