import { Biquad } from './biquad.js';

/** Evenly spaced values from time zero. NaN stands for a missing one. */
export interface Series {
  readonly rateHz: number;
  readonly values: Float64Array;
}

export interface Span {
  readonly fromS: number;
  readonly toS: number;
}

export function sliceSeries({ rateHz, values }: Series, { fromS, toS }: Span): Series {
  return { rateHz, values: values.subarray(Math.round(fromS * rateHz), Math.round(toS * rateHz)) };
}

export function presentValues(values: Float64Array): Float64Array {
  return values.filter(Number.isFinite);
}

/** The unbroken stretches, as [first, end) indices. */
export function runsOf(values: Float64Array): [number, number][] {
  const runs: [number, number][] = [];
  for (let i = 0, first = 0; i <= values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    if (i > first) runs.push([first, i]);
    first = i + 1;
  }
  return runs;
}

/** Crosses holes of up to `longestS` in a straight line. */
export function bridgeHoles({ rateHz, values }: Series, longestS: number): Series {
  const bridged = values.slice();
  const runs = runsOf(values);
  for (const [i, [next]] of runs.slice(1).entries()) {
    const last = runs[i]![1] - 1;
    if (next - last - 1 > longestS * rateHz) continue;
    for (let at = last + 1; at < next; at++)
      bridged[at] = values[last]! + ((values[next]! - values[last]!) * (at - last)) / (next - last);
  }
  return { rateHz, values: bridged };
}

/** Interpolates linearly. A position outside the array gives the first or the last value. */
export function valueAt(values: ArrayLike<number>, position: number): number {
  const below = Math.max(0, Math.min(values.length - 1, Math.floor(position)));
  const share = below === values.length - 1 ? 0 : Math.max(0, position - below);
  return share === 0 ? values[below]! : values[below]! + share * (values[below + 1]! - values[below]!);
}

/** Filters forwards and backwards, so that nothing moves in time. The ends are mirrored, to let it settle. */
export function bandPass(values: Float64Array, rateHz: number, lowHz: number, highHz: number): Float64Array {
  const pad = Math.min(values.length - 1, Math.round((2 * rateHz) / lowHz));
  const padded = new Float64Array(values.length + 2 * pad);
  padded.set(values, pad);
  for (let i = 1; i <= pad; i++) {
    padded[pad - i] = values[i]!;
    padded[pad + values.length - 1 + i] = values[values.length - 1 - i]!;
  }
  for (let pass = 0; pass < 2; pass++) {
    const [high, low, start] = [Biquad.highPass(lowHz, rateHz), Biquad.lowPass(highHz, rateHz), padded[0]!];
    for (let i = 0; i < padded.length; i++) padded[i] = low.next(high.next(padded[i]! - start));
    padded.reverse();
  }
  return padded.subarray(pad, pad + values.length);
}

/** Resamples a stream: a faster one by averaging, a slower one by linear interpolation. */
export async function collectSeries(
  blocks: AsyncIterable<Float64Array>,
  fromHz: number,
  rateHz: number,
): Promise<Series> {
  const sums: number[] = [];
  const counts: number[] = [];
  let index = 0;
  for await (const block of blocks) {
    for (const value of block) {
      const bin = Math.round((index++ * rateHz) / fromHz);
      while (sums.length <= bin) counts[sums.push(0) - 1] = 0;
      if (!Number.isFinite(value)) continue;
      sums[bin]! += value;
      counts[bin]!++;
    }
  }
  return bridgeHoles(
    { rateHz, values: Float64Array.from(sums, (sum, bin) => sum / counts[bin]!) },
    1 / fromHz,
  );
}
