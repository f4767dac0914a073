import { GCProfiler, getHeapStatistics } from 'node:v8';
import { joinBlocks } from '../../rig/datasets/files.js';
import { detect } from '../../rig/scores/beats.js';
import { simulateEcg } from '../../src/io/simulator/ecg.js';
import { DEMO_DRIVER } from '../../src/io/simulator/shift.js';
import { sum } from '../../src/signal/dsp/statistics.js';
import { printTable } from '../report.js';

const PASSES = 15;

export function benchAllocation(): void {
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
