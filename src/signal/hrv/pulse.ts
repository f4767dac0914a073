import type { Interval } from '../../base/heart-signal.js';
import { median } from '../dsp/statistics.js';
import { LONGEST_INTERVAL_S } from '../ecg/intervals.js';
import { coveredS, pulseBpm } from './intervals.js';

/** Intervals whose log ratio is smaller are even. */
const EVEN_STEP = 0.1;
/** A T wave comes no later after its R peak. */
const LONGEST_RT_MS = 450;

/**
 * The pulse after `fromS`, from intervals that no artefact filter has touched: a filter would drop a dangerous pulse too.
 * Null if they fill less than `leastS`, or if beats seem to be counted twice or to hide.
 */
export function trustedPulseBpm(recent: readonly Interval[], fromS: number, leastS: number): number | null {
  const possible = recent.filter(({ ms }) => ms <= 1000 * LONGEST_INTERVAL_S);
  const latest = possible.filter(({ endS }) => endS > fromS);
  if (coveredS(latest) < leastS) return null;
  const bpm = pulseBpm(latest);
  // Only a pulse that could pass a limit is worth the checks.
  const isDoubtful = bpm > 100 ? countsTWaves(latest) : bpm < 60 && hidesBeats(possible, bpm);
  return isDoubtful ? null : bpm;
}

/** Short and long intervals take turns, and the short ones could end in a T wave. */
function countsTWaves(intervals: readonly Interval[]): boolean {
  const step = median(logSteps(intervals, 1));
  if (step < EVEN_STEP || median(logSteps(intervals, 2)) > step / 2) return false;
  return median(intervals.slice(1).map(({ ms }, i) => Math.min(ms, intervals[i]!.ms))) < LONGEST_RT_MS;
}

/** An even pulse has halved and come back, and now is at the half: bigeminy, whose early beats go unseen. */
function hidesBeats(intervals: readonly Interval[], bpm: number): boolean {
  const steps = logSteps(intervals, 1);
  const longerMs = steps.flatMap((step, i) =>
    Math.abs(step - Math.LN2) < 2 * EVEN_STEP ? Math.max(intervals[i]!.ms, intervals[i + 1]!.ms) : [],
  );
  if (longerMs.length < 2 || median(steps) > EVEN_STEP) return false;
  return Math.log((bpm * median(longerMs)) / 60_000) < 2 * EVEN_STEP;
}

function logSteps(intervals: readonly Interval[], apart: number): number[] {
  return intervals.slice(apart).map(({ ms }, i) => Math.abs(Math.log(ms / intervals[i]!.ms)));
}
