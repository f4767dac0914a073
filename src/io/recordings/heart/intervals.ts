import type { Interval } from '../../../base/heart-signal.js';
import { InputError } from '../../../base/input-error.js';
import { checkStep, MAX_GAP_S } from '../limits.js';
import type { Column } from '../recording.js';
import { BURST_DELAY_S, type IntervalTiming, STAMP_JITTER_S } from './interval-timing.js';
import { isHeartPeriod, toMs } from './values.js';

/** Rounding and delay never put a timestamp further than this from the sum of the intervals. */
const SLACK_S = 3;
/** A strap that is being fitted reports intervals that need not fit into the time. */
const FITTING_ROWS = 100;

/**
 * Lays the intervals end to end. Timestamps are often rounded and may mark either end of an interval,
 * so they serve only to place the first one and to find gaps.
 */
export async function* readIntervals(
  path: string,
  column: Column,
  { unitS, burstDelayS, rowS }: IntervalTiming,
): AsyncGenerator<Interval[]> {
  let endS = 0;
  let previousLengthS = 0;
  let previousStampS = Number.NaN;
  let stampOffsetS: number | undefined;
  let [rowCount, emptyCount, doubtfulS] = [0, 0, burstDelayS ?? 0];
  for await (const { values, timesS, lineNumbers } of column.readRows()) {
    const intervals: Interval[] = [];
    for (const [i, value] of values.entries()) {
      const lengthS = value * unitS;
      const stampS = timesS[i]!;
      if (lengthS < 0 || lengthS > MAX_GAP_S) {
        throw new InputError(
          `${path}:${lineNumbers[i]}`,
          `the interval ${value} is outside 0 to ${MAX_GAP_S} s`,
        );
      }
      if (!(lengthS > 0)) {
        if (!column.hasTimes) emptyCount++;
        continue;
      }
      // Without timestamps, the best guess at a missing interval's length is its neighbour's.
      const emptyS = emptyCount * (rowS ?? previousLengthS);
      if (!rowS || emptyS > lengthS + BURST_DELAY_S) endS += emptyS;
      emptyCount = 0;
      endS += lengthS;
      if (++rowCount <= FITTING_ROWS || !isHeartPeriod(lengthS)) doubtfulS += lengthS;
      if (!Number.isNaN(stampS)) {
        stampOffsetS ??= stampS >= endS && stampS <= MAX_GAP_S ? 0 : endS - stampS;
        const stepS = stampS - previousStampS;
        checkStep(path, lineNumbers[i]!, stepS, burstDelayS ?? STAMP_JITTER_S);
        const jitterS = Number.isInteger(stampS) && Number.isInteger(stepS) ? 1 : STAMP_JITTER_S;
        const clockS = stampS + stampOffsetS;
        // Beats dropped one by one may each hide in the jitter, but they add up.
        const followsOn = burstDelayS
          ? clockS <= endS + (stepS > burstDelayS ? BURST_DELAY_S : burstDelayS)
          : stepS <= Math.max(lengthS, previousLengthS) + jitterS && clockS <= endS + lengthS + SLACK_S;
        if (!followsOn) endS = Math.max(endS, clockS);
        if (endS - clockS > SLACK_S + doubtfulS + 0.02 * clockS)
          throw new InputError(
            `${path}:${lineNumbers[i]}`,
            `the intervals add up to ${endS.toFixed(1)} s, but the timestamps to ${clockS.toFixed(1)} s; each row must be one beat`,
          );
        previousStampS = stampS;
      }
      previousLengthS = lengthS;
      intervals.push({ endS, ms: toMs(lengthS) });
    }
    if (intervals.length > 0) yield intervals;
  }
}
