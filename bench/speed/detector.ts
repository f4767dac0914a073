import { GCProfiler, getHeapStatistics } from 'node:v8';
import { joinBlocks } from '../../rig/datasets/files.js';
import { DS1, loadAnnotated } from '../../rig/datasets/mitbih.js';
import { detect } from '../../rig/scores/beats.js';
import { simulateEcg } from '../../src/io/simulator/ecg.js';
import { DEMO_DRIVER } from '../../src/io/simulator/shift.js';
import { median, sum } from '../../src/signal/dsp/statistics.js';
import { printTable } from '../report.js';

const PASSES = 15;

export async function benchDetectorSpeed(): Promise<void> {
  const records = await Promise.all(DS1.map((record) => loadAnnotated(record)));
  const sampleCount = sum(records.map((record) => record.samples.length));
  const millionsPerS = Array.from({ length: PASSES }, () => {
    const startMs = performance.now();
    for (const record of records) detect(record, 'adaptive');
    return sampleCount / (performance.now() - startMs) / 1000;
  });
  printTable(
    'Detector speed on DS1',
    ['Detector', 'Million samples/s'],
    [
      [`cabpulse, fastest of ${PASSES} passes`, Math.max(...millionsPerS).toFixed(1)],
      [`cabpulse, median of ${PASSES} passes`, median(millionsPerS).toFixed(1)],
      ['sleepecg in C, measured elsewhere', '21.4'],
    ],
  );
  printTable(
    'Allocation, which follows the beats and not the samples',
    ['Sample rate, Hz', 'Bytes per second of signal'],
    [250, 2000].map((rateHz) => [String(rateHz), allocatedBytesPerS(rateHz).toFixed(0)]),
  );
}

function allocatedBytesPerS(sampleRateHz: number): number {
  const ecg = { sampleRateHz, samples: joinBlocks([...simulateEcg({ ...DEMO_DRIVER, sampleRateHz })]) };
  // Code that is not compiled yet allocates every number.
  for (let pass = 0; pass < PASSES; pass++) detect(ecg, 'adaptive');
  const profiler = new GCProfiler();
  profiler.start();
  const beforeBytes = getHeapStatistics().used_heap_size;
  detect(ecg, 'adaptive');
  const grownBytes = getHeapStatistics().used_heap_size - beforeBytes;
  const collectedBytes = profiler
    .stop()
    .statistics.map((gc) => gc.beforeGC.heapStatistics.usedHeapSize - gc.afterGC.heapStatistics.usedHeapSize);
  return ((grownBytes + sum(collectedBytes)) * sampleRateHz) / ecg.samples.length;
}
