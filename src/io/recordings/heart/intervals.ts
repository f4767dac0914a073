import type { Interval } from '../../../base/heart-signal.js';
import { InputError } from '../../../base/input-error.js';
import { median, stepsOf, sum } from '../../../signal/dsp/statistics.js';
import { checkStep, MAX_GAP_S } from '../limits.js';
import { type Label, secondsPerUnit } from '../names.js';
import type { Column } from '../recording.js';
import { isHeartPeriod, toMs, typicalValue } from './values.js';

/** Less than the shortest beat, so a single missing one shows as a gap. */
const STAMP_JITTER_S = 0.25;
/** A phone stamps a strap's intervals as they arrive, a few at a time and up to this late. */
const BURST_DELAY_S = 2.5;
/** Rounding and delay never put a timestamp further than this from the sum of the intervals. */
const SLACK_S = 3;
/** A strap that is being fitted reports intervals that need not fit into the time. */
const FITTING_ROWS = 50;

export function secondsPerInterval(origin: string, label: Label, { firstValues }: Column): number {
  const typical = typicalValue(firstValues);
  if (Number.isNaN(typical))
    throw new InputError(
      origin,
      'holds no plain numbers above zero; a unit belongs in the header, and a formula must have been computed',
    );
  const statedS = secondsPerUnit(label);
  const candidatesS = /sample/i.test(`${label.name} ${label.unit}`) ? [] : statedS ? [statedS] : [1, 1e-3];
  const unitS = candidatesS.find((candidateS) => isHeartPeriod(typical * candidateS));
  if (unitS) return unitS;
  const shown = `${typical} ${label.unit}`.trim();
  throw new InputError(origin, `values around ${shown} are not beat intervals in seconds or milliseconds`);
}

/**
 * Lays the intervals end to end. Timestamps are often rounded and may mark either end of an interval,
 * so they serve only to place the first one and to find gaps.
 */
export async function* readIntervals(
  path: string,
  column: Column,
  unitS: number,
): AsyncGenerator<Interval[]> {
  let endS = 0;
  let previousLengthS = 0;
  let previousStampS = Number.NaN;
  let stampOffsetS: number | undefined;
  let isBursty: boolean | undefined;
  let [rowCount, doubtfulS] = [0, 0];
  for await (const { values, timesS, lineNumbers } of column.readRows()) {
    const intervals: Interval[] = [];
    if (isBursty === undefined && isResampled(values, timesS, unitS))
      throw new InputError(
        path,
        'its rows come at an even rate, whatever their intervals; each row must be one beat',
      );
    isBursty ??= comesInBursts(values, timesS, unitS);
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
        // Without timestamps, the best guess at a missing interval's length is its neighbour's.
        if (!column.hasTimes) endS += previousLengthS;
        continue;
      }
      endS += lengthS;
      if (++rowCount <= FITTING_ROWS || !isHeartPeriod(lengthS)) doubtfulS += lengthS;
      if (!Number.isNaN(stampS)) {
        stampOffsetS ??= stampS >= endS && stampS <= MAX_GAP_S ? 0 : endS - stampS;
        const stepS = stampS - previousStampS;
        checkStep(path, lineNumbers[i]!, stepS, isBursty ? BURST_DELAY_S : STAMP_JITTER_S);
        const jitterS = Number.isInteger(stampS) && Number.isInteger(stepS) ? 1 : STAMP_JITTER_S;
        const clockS = stampS + stampOffsetS;
        // Beats dropped one by one may each hide in the jitter, but they add up.
        const followsOn = isBursty
          ? clockS <= endS + BURST_DELAY_S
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

/**
 * Timestamps that are closer together than their intervals show bursts, unless they are rounded to whole
 * seconds.
 */
function comesInBursts(values: Float64Array, timesS: Float64Array, unitS: number): boolean {
  const early = timesS.filter(
    (stampS, i) => stampS - timesS[i - 1]! < unitS * Math.min(values[i]!, values[i - 1]!) - STAMP_JITTER_S,
  );
  return early.length > 0.02 * values.length && !timesS.every(Number.isInteger);
}

/**
 * Whether most rows lie in runs of equal time steps that their intervals do not add up to, as in a resampled
 * tachogram. Beats stamped in whole seconds have such runs too, but each ends before it is a second out.
 */
function isResampled(values: Float64Array, timesS: Float64Array, unitS: number): boolean {
  const rows = [...values.keys()].filter((i) => values[i]! > 0 && !Number.isNaN(timesS[i]));
  const stepsS = stepsOf(rows.map((i) => timesS[i]!));
  const usualS = median(stepsS);
  let run = { rowCount: 0, driftS: 0, isAdrift: false };
  const runs = [run];
  for (const [i, stepS] of stepsS.entries()) {
    if (Math.abs(stepS - usualS) < 0.15 * usualS) {
      run.driftS += stepS - unitS * values[rows[i + 1]!]!;
      run.rowCount++;
      run.isAdrift ||= Math.abs(run.driftS) > 1.5 + 0.005 * usualS * run.rowCount;
    } else {
      run = { rowCount: 0, driftS: 0, isAdrift: false };
      runs.push(run);
    }
  }
  const adriftCount = sum(runs.map(({ isAdrift, rowCount }) => (isAdrift ? rowCount : 0)));
  return adriftCount > 0.75 * stepsS.length;
}
