import type { Interval } from '../../../base/heart-signal.js';
import { InputError } from '../../../base/input-error.js';
import { checkStep, MAX_GAP_S } from '../limits.js';
import { type Label, secondsPerUnit } from '../names.js';
import type { Column } from '../recording.js';
import { isHeartPeriod, toMs, typicalValue } from './values.js';

/** Less than the shortest beat, so a single missing one shows as a gap. */
const STAMP_JITTER_S = 0.25;
/** A phone stamps a strap's intervals as they arrive, a few at a time and up to this late. */
const BURST_DELAY_S = 2.5;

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
  for await (const { values, timesS, lineNumbers } of column.readRows()) {
    const intervals: Interval[] = [];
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
      if (!Number.isNaN(stampS)) {
        stampOffsetS ??= stampS >= endS && stampS <= MAX_GAP_S ? 0 : endS - stampS;
        const stepS = stampS - previousStampS;
        checkStep(path, lineNumbers[i]!, stepS, isBursty ? BURST_DELAY_S : STAMP_JITTER_S);
        const jitterS = Number.isInteger(stampS) && Number.isInteger(stepS) ? 1 : STAMP_JITTER_S;
        const followsOn = isBursty
          ? stampS + stampOffsetS <= endS + BURST_DELAY_S
          : stepS <= Math.max(lengthS, previousLengthS) + jitterS;
        if (!followsOn) endS = Math.max(endS, stampS + stampOffsetS);
        checkInStep(`${path}:${lineNumbers[i]}`, endS, stampS + stampOffsetS, lengthS);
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

/** Catches a tachogram resampled to a fixed rate, whose rows are not beats. */
function checkInStep(place: string, endS: number, stampS: number, lengthS: number): void {
  if (Math.abs(endS - stampS) <= 3 + lengthS + 0.02 * stampS) return;
  throw new InputError(
    place,
    `the intervals add up to ${endS.toFixed(1)} s, but the timestamps to ${stampS.toFixed(1)} s; each row must be one beat`,
  );
}
