// The last seconds of the signal at the working rate, seen three ways. A sample has the same place in each.

import { addProduct, fourAt, put, putFour, splat } from './memory';
import { STEP } from './sizes';

/** Eight seconds, of which a search for a template reads less than seven. Those before the start are zero. */
const KEPT: i32 = 1024;
/** When this many are held, the kept ones move to the front. */
const MOST_HELD: i32 = 3072;
/** With room for the few reads that run past the newest sample. */
const BYTES: i32 = 4 * (MOST_HELD + STEP);

export const WAVE = memory.data(BYTES, 16);
export const WHITENED = memory.data(BYTES, 16);
export const ENVELOPE = memory.data(BYTES, 16);
/** What a search has found. No two peaks are neighbours, so the kept samples cannot fill it. */
export const FOUND = memory.data(8 * KEPT, 16);
const ADDED_COUNT = memory.data(4, 4);

/** The place that the next sample will get. */
export function endPlace(): i32 {
  return KEPT + load<i32>(ADDED_COUNT);
}

/** Makes room for a step, and returns its place. */
export function extend(): i32 {
  if (endPlace() === MOST_HELD) {
    const dropped = 4 * (MOST_HELD - KEPT);
    memory.copy(WAVE, WAVE + dropped, 4 * KEPT);
    memory.copy(WHITENED, WHITENED + dropped, 4 * KEPT);
    memory.copy(ENVELOPE, ENVELOPE + dropped, 4 * KEPT);
    store<i32>(ADDED_COUNT, 0);
  }
  store<i32>(ADDED_COUNT, load<i32>(ADDED_COUNT) + STEP);
  return endPlace() - STEP;
}

/** The first place from `first` on whose magnitude is above `limit`, or else `end`. */
export function nextAbove(history: usize, limit: f64, first: i32, end: i32): i32 {
  const limits = splat(limit);
  for (let i = first; i < end; i += 8) {
    const early = i32x4.bitmask(f32x4.gt(heightsAt(history, i), limits));
    const late = i32x4.bitmask(f32x4.gt(heightsAt(history, i + 4), limits));
    if (early | late) return min(end, i + ctz(early | (late << 4)));
  }
  return end;
}

/** Puts the places at which the magnitude peaks above `limit` into `FOUND`, and returns their number. */
export function findPeaks(history: usize, limit: f64, first: i32, end: i32): i32 {
  const limits = splat(limit);
  let count = 0;
  for (let i = first; i < end; i += 4) {
    let bits = peakBits(heightsAt(history, i - 1), heightsAt(history, i), heightsAt(history, i + 1), limits);
    for (; bits && i + ctz(bits) < end; bits &= bits - 1) put(FOUND, count++, i + ctz(bits));
  }
  return count;
}

/** One bit for each of four values: whether it is a peak above its limit. */
export function peakBits(before: v128, here: v128, after: v128, limits: v128): i32 {
  return i32x4.bitmask(v128.and(f32x4.gt(here, f32x4.pmax(limits, before)), f32x4.ge(here, after)));
}

export function heightsAt(signal: usize, index: i32): v128 {
  return f32x4.abs(fourAt(signal, index));
}

/** Values from the share `t` past a place on, four at a time, by six-point Lagrange interpolation. */
export function readBetween(history: usize, place: i32, t: f64, target: usize, count: i32): void {
  const early = (t + 2) * (t + 1);
  const middle = t * (t - 1);
  const late = (t - 2) * (t - 3);
  const w0 = splat((t + 1) * middle * late * (-1.0 / 120));
  const w1 = splat((t + 2) * middle * late * (1.0 / 24));
  const w2 = splat(early * (t - 1) * late * (-1.0 / 12));
  const w3 = splat(early * t * late * (1.0 / 12));
  const w4 = splat(early * middle * (t - 3) * (-1.0 / 24));
  const w5 = splat(early * middle * (t - 2) * (1.0 / 120));
  for (let i = 0; i < count; i += 4) {
    const from = history + ((place + i - 2) << 2);
    let sum = f32x4.mul(w0, v128.load(from));
    sum = addProduct(sum, w1, v128.load(from, 4));
    sum = addProduct(sum, w2, v128.load(from, 8));
    sum = addProduct(sum, w3, v128.load(from, 12));
    sum = addProduct(sum, w4, v128.load(from, 16));
    putFour(target, i, addProduct(sum, w5, v128.load(from, 20)));
  }
}
