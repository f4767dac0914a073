import { mean, standardDeviation } from '../dsp/statistics.js';
import { areNeighbours, type CheckedInterval, isNormal } from './intervals.js';
import { allMissing, type Measure } from './measures.js';

export const SPREAD_MEASURES = ['meanNN', 'sdnn'] as const;
export const DIFFERENCE_MEASURES = ['rmssd', 'sdsd', 'nn50', 'pnn50'] as const;

export const FEWEST_VALUES = 5;
/** A difference of exactly 50 ms does not count, whichever way floating point rounded it. */
const NN50_LIMIT_MS = 50 + 1e-6;

export function spreadMeasures(
  intervals: readonly CheckedInterval[],
): Record<(typeof SPREAD_MEASURES)[number], Measure> {
  const normalMs = intervals.filter(isNormal).map((interval) => interval.ms);
  if (normalMs.length < FEWEST_VALUES) {
    return allMissing(
      SPREAD_MEASURES,
      `too short: needs ${FEWEST_VALUES} normal intervals, has ${normalMs.length}`,
    );
  }
  return { meanNN: mean(normalMs), sdnn: standardDeviation(normalMs) };
}

/** Combines each pair of true neighbours: a pair across a gap or an artefact would invent variability. */
function mapNeighbours<Result>(
  intervals: readonly CheckedInterval[],
  combine: (earlierMs: number, laterMs: number) => Result,
): Result[] {
  const results: Result[] = [];
  for (let i = 1; i < intervals.length; i++) {
    const earlier = intervals[i - 1]!;
    const later = intervals[i]!;
    if (isNormal(earlier) && isNormal(later) && areNeighbours(earlier, later))
      results.push(combine(earlier.ms, later.ms));
  }
  return results;
}

export function neighbourPairs(
  intervals: readonly CheckedInterval[],
): [earlierMs: number, laterMs: number][] {
  return mapNeighbours(intervals, (earlierMs, laterMs) => [earlierMs, laterMs]);
}

export function differenceMeasures(
  intervals: readonly CheckedInterval[],
): Record<(typeof DIFFERENCE_MEASURES)[number], Measure> {
  const differencesMs = mapNeighbours(intervals, (earlierMs, laterMs) => laterMs - earlierMs);
  if (differencesMs.length < FEWEST_VALUES) {
    const reason = `too short: needs ${FEWEST_VALUES} pairs of neighbouring normal intervals, has ${differencesMs.length}`;
    return allMissing(DIFFERENCE_MEASURES, reason);
  }
  const nn50 = differencesMs.filter((ms) => Math.abs(ms) > NN50_LIMIT_MS).length;
  return {
    rmssd: Math.sqrt(differencesMs.reduce((total, ms) => total + ms ** 2, 0) / differencesMs.length),
    sdsd: standardDeviation(differencesMs),
    nn50,
    pnn50: (100 * nn50) / differencesMs.length,
  };
}
