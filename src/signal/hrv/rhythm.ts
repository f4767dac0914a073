import type { Interval } from '../../base/heart-signal.js';
import { median } from '../dsp/statistics.js';
import { areNeighbours } from './intervals.js';

/** A rhythm is judged over this long. */
export const RHYTHM_SPAN_S = 120;
const FEWEST_BEATS = 8;
/**
 * Fibrillation bends the series of intervals at every beat. The limit is a share of the interval, and grows with
 * it up to a point, because breathing moves a slow pulse far more than a fast one.
 */
const BEND_SHARE = { perS: 0.2, most: 0.18 };
/** Deep breathing swings widely too, but smoothly: its steps are small beside its swing. */
const LEAST_STEP_TO_SWING = 0.8;
/** A premature beat ends an interval this much shorter than both neighbours. One in ten is frequent. */
const PREMATURE = { belowShare: 0.82, frequentShare: 0.1 };

/**
 * Whether the beats look like atrial fibrillation or frequent premature beats. It takes a minute or two of
 * intervals that no artefact filter has touched. Null if there are too few.
 */
export function isIrregular(intervals: readonly Interval[]): boolean | null {
  const bendsMs: number[] = [];
  const stepsMs: number[] = [];
  let prematureCount = 0;
  for (let i = 1; i < intervals.length - 1; i++) {
    const before = intervals[i - 1]!;
    const { ms } = intervals[i]!;
    const after = intervals[i + 1]!;
    if (!areNeighbours(before, intervals[i]!) || !areNeighbours(intervals[i]!, after)) continue;
    bendsMs.push(Math.abs(before.ms - 2 * ms + after.ms));
    stepsMs.push(Math.abs(ms - before.ms));
    if (ms < PREMATURE.belowShare * Math.min(before.ms, after.ms)) prematureCount++;
  }
  if (bendsMs.length < FEWEST_BEATS) return null;
  if (prematureCount >= Math.max(3, PREMATURE.frequentShare * bendsMs.length)) return true;
  const usualMs = median(intervals.map(({ ms }) => ms));
  if (median(bendsMs) <= usualMs * Math.min(BEND_SHARE.most, (BEND_SHARE.perS * usualMs) / 1000))
    return false;
  return median(stepsMs) > LEAST_STEP_TO_SWING * median(intervals.map(({ ms }) => Math.abs(ms - usualMs)));
}
