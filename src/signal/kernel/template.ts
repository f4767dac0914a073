// The running average of a QRS complex, and the matched filter that it makes.

import { FOUND, nextAbove, readBetween, WAVE, WHITENED } from './histories';
import { addProduct, at, dot, pairAt, put, putPair } from './memory';
import { BEFORE, LENGTH, RAW_BEFORE, RAW_LENGTH, TEMPLATE_LENGTH, WHITENER_ORDER } from './sizes';
import { whitenedNoise } from './trace';
import { whiten, whitenerVersion } from './whitener';

/** The gains at which a beat matches without penalty. Larger ones would admit spikes from a loose electrode. */
const LEAST_FREE_GAIN: f64 = 0.75;
const MOST_FREE_GAIN: f64 = 1;
/** Below this gain, subtracting the template would add energy instead of removing it. */
const LEAST_GAIN: f64 = 0.4;
/** Where the signal stays under this share of the template's tallest sample, it is not worth scanning. */
const QUIET_SHARE: f64 = 0.35;
/** About half the number of independent values in a window: it turns a ratio of energies into log odds. */
const EVIDENCE_SCALE: f64 = 8;
/** How much the recent noise level counts beside what a window itself leaves unexplained. */
const NOISE_WEIGHT: f64 = 0.5;
/** Even a perfect beat is expected to differ from the template by this share of its energy. */
const MISFIT_SHARE: f64 = 0.02;
/** Places are tried in batches, with one more on either side to recognise a local maximum. */
const BATCH: i32 = 10;

/** One template at a time lies here. */
export const TEMPLATE = memory.data(8 * TEMPLATE_LENGTH, 16);
const SHAPE: usize = TEMPLATE + 8 * RAW_LENGTH;

@unmanaged
class Whitened {
  energy: f64;
  /** The index of the largest sample. */
  tallest: f64;
  whitenerVersion: f64;
}
const ABOUT: usize = SHAPE + 8 * LENGTH;

const WINDOW = memory.data(8 * RAW_LENGTH, 16);
const RESPONSES = memory.data(8 * (BATCH + 2), 16);

export function templateEnergy(): f64 {
  return changetype<Whitened>(ABOUT).energy;
}

/** Moves the shape by `share` towards the beat whose centre is `past` samples after `place`. */
export function learnBeat(place: i32, past: f64, share: f64): void {
  readBetween(WAVE, place - RAW_BEFORE, past, WINDOW, RAW_LENGTH);
  for (let i = 0; i < RAW_LENGTH; i += 2) {
    const shape = pairAt(TEMPLATE, i);
    putPair(TEMPLATE, i, addProduct(shape, f64x2.splat(share), f64x2.sub(pairAt(WINDOW, i), shape)));
  }
}

export function whitenTemplate(): void {
  whiten(TEMPLATE + 8 * WHITENER_ORDER, SHAPE, LENGTH);
  let heights = f64x2.splat(0);
  for (let i = 0; i < LENGTH; i += 2) heights = f64x2.pmax(heights, f64x2.abs(pairAt(SHAPE, i)));
  const height = max(f64x2.extract_lane(heights, 0), f64x2.extract_lane(heights, 1));
  let tallest = 0;
  while (abs(at(SHAPE, tallest)) < height) tallest++;
  const about = changetype<Whitened>(ABOUT);
  about.energy = dot(SHAPE, SHAPE, LENGTH);
  about.tallest = tallest;
  about.whitenerVersion = whitenerVersion();
}

/** Puts the place and the evidence of each match from `first` up to `end` into `FOUND`, and returns their number. */
export function scan(first: i32, end: i32, leastEvidence: f64): i32 {
  const about = changetype<Whitened>(ABOUT);
  if (about.whitenerVersion !== whitenerVersion()) whitenTemplate();
  const threshold = LEAST_GAIN * about.energy;
  const quietBelow = QUIET_SHARE * abs(at(SHAPE, i32(about.tallest)));
  const toTallest = i32(about.tallest) - BEFORE;
  let count = 0;
  for (let start = first; ; start += BATCH) {
    start = max(
      start,
      nextAbove(WHITENED, quietBelow, start + toTallest - 1, end + toTallest + 1) - toTallest - 1,
    );
    if (start >= end) break;
    correlate(WHITENED + ((start - 1 - BEFORE) << 3));
    for (let i = 0; i < min(BATCH, end - start); i++) {
      const before = at(RESPONSES, i);
      const here = at(RESPONSES, i + 1);
      const after = at(RESPONSES, i + 2);
      if (!(i32(here > threshold) & i32(here > before) & i32(here >= after))) continue;
      // The vertex of a parabola through the three.
      const offset = (before - after) / (2 * (before - here + (after - here)));
      const evidence = evidenceAt(start + i - i32(offset < 0), offset - floor(offset));
      if (!(evidence > leastEvidence)) continue;
      put(FOUND, 2 * count, start + i + offset);
      put(FOUND, 2 * count++ + 1, evidence);
    }
  }
  return count;
}

/** Written out for twelve responses, so that their sums stay in registers. */
function correlate(signal: usize): void {
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  let sum4 = sum0;
  let sum5 = sum0;
  for (let i = 0; i < LENGTH; i++) {
    const weight = v128.load64_splat(SHAPE + (i << 3));
    const from = signal + (i << 3);
    sum0 = addProduct(sum0, weight, v128.load(from));
    sum1 = addProduct(sum1, weight, v128.load(from, 16));
    sum2 = addProduct(sum2, weight, v128.load(from, 32));
    sum3 = addProduct(sum3, weight, v128.load(from, 48));
    sum4 = addProduct(sum4, weight, v128.load(from, 64));
    sum5 = addProduct(sum5, weight, v128.load(from, 80));
  }
  putPair(RESPONSES, 0, sum0);
  putPair(RESPONSES, 2, sum1);
  putPair(RESPONSES, 4, sum2);
  putPair(RESPONSES, 6, sum3);
  putPair(RESPONSES, 8, sum4);
  putPair(RESPONSES, 10, sum5);
}

/** Compares the window's energy before and after subtracting the template, so that size alone is no evidence. */
function evidenceAt(place: i32, past: f64): f64 {
  readBetween(WHITENED, place - BEFORE, past, WINDOW, LENGTH);
  const energy = templateEnergy();
  const whole = dot(WINDOW, WINDOW, LENGTH);
  const shared = dot(WINDOW, SHAPE, LENGTH);
  const gain = min(MOST_FREE_GAIN, max(LEAST_FREE_GAIN, shared / energy));
  const left = whole - 2 * gain * shared + gain * gain * energy;
  const expected = NOISE_WEIGHT * LENGTH * whitenedNoise() + MISFIT_SHARE * energy;
  return EVIDENCE_SCALE * Math.log((whole + expected) / (left + expected));
}
