import { type Series, valueAt } from '../dsp/series.js';
import { type Knot, resampleBySpline } from '../dsp/spline.js';
import { segmentStarts } from '../dsp/welch.js';
import { type CheckedInterval, isNormal, startS } from './intervals.js';

export const TACHOGRAM_RATE_HZ = 4;

/** Interval length, resampled at even steps of time. */
export interface Tachogram {
  readonly startS: number;
  readonly ms: Float64Array;
  /** 1 where a normal interval was measured, 0 where the curve only bridges a hole. */
  readonly measured: Uint8Array;
}

/** A spline overshoots in a hole longer than this, so such holes are interpolated linearly. */
const LONGEST_FREE_SPAN_S = 2.5;
const LEAST_MEASURED_SHARE = 0.75;

/** `msOf` selects another value of each beat to use in place of its interval. */
export function toTachogram<Beat extends CheckedInterval>(
  intervals: readonly Beat[],
  msOf: (interval: Beat) => number = ({ ms }) => ms,
): Tachogram {
  const knots: Knot[] = [];
  for (const interval of intervals) {
    const value = isNormal(interval) ? msOf(interval) : interval.standInMs;
    if (value !== undefined) addKnot(knots, { timeS: interval.endS, value });
  }
  if (knots.length < 2) return { startS: 0, ms: new Float64Array(0), measured: new Uint8Array(0) };

  const ms = resampleBySpline(knots, TACHOGRAM_RATE_HZ);
  const measured = new Uint8Array(ms.length);
  const indexAt = (timeS: number): number =>
    Math.max(0, Math.ceil((timeS - knots[0]!.timeS) * TACHOGRAM_RATE_HZ));
  for (const interval of intervals) {
    if (!isNormal(interval)) continue;
    const end = Math.min(measured.length, indexAt(interval.endS));
    for (let i = indexAt(startS(interval)); i < end; i++) measured[i] = 1;
  }
  return { startS: knots[0]!.timeS, ms, measured };
}

/** Resamples the measured parts at `rateHz`, with time counted from the start of the recording. */
export function toSeries({ startS, ms, measured }: Tachogram, durationS: number, rateHz: number): Series {
  const values = Float64Array.from({ length: Math.floor(durationS * rateHz) + 1 }, (_, i) => {
    const position = (i / rateHz - startS) * TACHOGRAM_RATE_HZ;
    return position >= 0 && measured[Math.floor(position)] ? valueAt(ms, position) : Number.NaN;
  });
  return { rateHz, values };
}

/** The half-overlapping segments that are mostly measured. A shorter tachogram is one segment. */
export function soundSegments({ ms, measured }: Tachogram, segmentS: number): Float64Array[] {
  if (ms.length === 0) return [];
  const length = Math.min(ms.length, segmentS * TACHOGRAM_RATE_HZ);
  const isSound = (start: number): boolean => {
    let count = 0;
    for (let i = start; i < start + length; i++) count += measured[i]!;
    return count >= LEAST_MEASURED_SHARE * length;
  };
  return segmentStarts(ms.length, length)
    .filter(isSound)
    .map((start) => ms.subarray(start, start + length));
}

function addKnot(knots: Knot[], knot: Knot): void {
  if (knots.length > 0) {
    const last = knots[knots.length - 1]!;
    const spanS = knot.timeS - last.timeS;
    // Rounded timestamps can put two intervals at one time, where a spline is undefined.
    if (spanS <= 0) return;
    const steps = spanS > LONGEST_FREE_SPAN_S ? Math.round(spanS) : 1;
    for (let step = 1; step < steps; step++) {
      const share = step / steps;
      knots.push({
        timeS: last.timeS + share * spanS,
        value: last.value + share * (knot.value - last.value),
      });
    }
  }
  knots.push(knot);
}
