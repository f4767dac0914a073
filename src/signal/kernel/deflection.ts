// Where in a QRS complex its R peak lies.

import { fourAt, sampleAt, splat } from './memory';

/** The R wave points up in most leads, so a trough must be this much deeper than the crest to be taken. */
const CREST_PREFERENCE: f64 = 2;
/** Another peak must be this much taller to replace the current one, so that it does not jump between R and S. */
const CURRENT_PEAK_PREFERENCE: f64 = 1.5;

/** Where up to 30 samples lie furthest from their resting level, between samples. A negative `currentPeak` is none. */
export function tallestDeflection(wave: usize, length: i32, level: f64, currentPeak: i32): f64 {
  let tallest = currentPeak < 0 ? length >> 1 : currentPeak;
  let tallestHeight: f64 = 0;
  for (let bits = turnBits(wave, length, splat(level)); bits; bits &= bits - 1) {
    const i = ctz(bits);
    const deflection = sampleAt(wave, i) - level;
    let height = max(CREST_PREFERENCE * deflection, -deflection);
    if (currentPeak >= 0 && abs(i - currentPeak) <= 1) height *= CURRENT_PEAK_PREFERENCE;
    if (height > tallestHeight) {
      tallest = i;
      tallestHeight = height;
    }
  }
  return tallest + (tallestHeight > 0 ? vertexOffset(wave, tallest) : 0);
}

/** Where a parabola through a crest or a trough and its two neighbours turns, in samples from it. */
export function vertexOffset(signal: usize, index: i32): f64 {
  const here: f64 = sampleAt(signal, index);
  const before = sampleAt(signal, index - 1) - here;
  const after = sampleAt(signal, index + 1) - here;
  return before === after ? 0 : (before - after) / (2 * (before + after));
}

/** A bit for each crest above the level and each trough below it, but for the two ends. */
function turnBits(wave: usize, length: i32, levels: v128): i32 {
  let bits = 0;
  for (let i = 1; i < length - 1; i += 4) {
    const here = fourAt(wave, i);
    const before = fourAt(wave, i - 1);
    const after = fourAt(wave, i + 1);
    const isCrest = f32x4.ge(here, f32x4.pmax(levels, f32x4.pmax(before, after)));
    const isTrough = f32x4.le(here, f32x4.pmin(levels, f32x4.pmin(before, after)));
    bits |= i32x4.bitmask(v128.or(isCrest, isTrough)) << i;
  }
  return bits & ((1 << (length - 1)) - 1);
}
