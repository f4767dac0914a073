// The running average of a QRS complex, and the matched filter that it makes.

import { tallestDeflection, vertexOffset } from './deflection';
import { FOUND, heightsAt, nextAbove, peakBits, readBetween, WAVE, WHITENED } from './histories';
import { addProduct, dot, fourAt, put, putFour, sampleAt, splat, total } from './memory';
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
export const TEMPLATE = memory.data(4 * TEMPLATE_LENGTH, 16);
const SHAPE: usize = TEMPLATE + 4 * RAW_LENGTH;

@unmanaged
class Whitened {
  energy: f32;
  /** The index of the largest sample. */
  tallest: f32;
  whitenerVersion: f32;
}
const ABOUT: usize = SHAPE + 4 * LENGTH;

const WINDOW = memory.data(4 * RAW_LENGTH, 16);
/** With room to read four at a time. */
const RESPONSES = memory.data(4 * (BATCH + 4), 16);

export function templateEnergy(): f64 {
  return changetype<Whitened>(ABOUT).energy;
}

/**
 * Moves the shape by `share` towards the beat whose centre is `past` samples after `place`. Returns how far its R
 * peak lies from its centre. A settled shape prefers a peak at the centre.
 */
export function learnBeat(place: i32, past: f64, share: f64, isSettled: bool): f64 {
  readBetween(WAVE, place - RAW_BEFORE, past, WINDOW, RAW_LENGTH);
  for (let i = 0; i < RAW_LENGTH; i += 4) {
    const shape = fourAt(TEMPLATE, i);
    putFour(TEMPLATE, i, addProduct(shape, splat(share), f32x4.sub(fourAt(WINDOW, i), shape)));
  }
  // The ST segment at the far end may be displaced, so the level is mostly taken from before the QRS.
  const level = total(f32x4.replace_lane(fourAt(TEMPLATE, 0), 3, sampleAt(TEMPLATE, RAW_LENGTH - 1))) / 4;
  return tallestDeflection(TEMPLATE, RAW_LENGTH, level, isSettled ? RAW_BEFORE : -1) - RAW_BEFORE;
}

export function whitenTemplate(): void {
  whiten(TEMPLATE + 4 * WHITENER_ORDER, SHAPE, LENGTH);
  let heights = splat(0);
  for (let i = 0; i < LENGTH; i += 4) heights = f32x4.pmax(heights, heightsAt(SHAPE, i));
  heights = f32x4.pmax(heights, f32x4.shuffle(heights, heights, 2, 3, 0, 1));
  const height = max(f32x4.extract_lane(heights, 0), f32x4.extract_lane(heights, 1));
  let tallest = 0;
  while (abs(sampleAt(SHAPE, tallest)) < height) tallest++;
  const about = changetype<Whitened>(ABOUT);
  about.energy = f32(dot(SHAPE, SHAPE, LENGTH));
  about.tallest = f32(tallest);
  about.whitenerVersion = whitenerVersion();
}

/** Puts the place and the evidence of each match from `first` up to `end` into `FOUND`, and returns their number. */
export function scan(first: i32, end: i32, leastEvidence: f64): i32 {
  const about = changetype<Whitened>(ABOUT);
  if (about.whitenerVersion !== whitenerVersion()) whitenTemplate();
  const thresholds = splat(LEAST_GAIN * about.energy);
  const quietBelow = QUIET_SHARE * abs(sampleAt(SHAPE, i32(about.tallest)));
  const toTallest = i32(about.tallest) - BEFORE;
  let count = 0;
  for (let start = first; ; start += BATCH) {
    start = max(
      start,
      nextAbove(WHITENED, quietBelow, start + toTallest - 1, end + toTallest + 1) - toTallest - 1,
    );
    if (start >= end) break;
    correlate(WHITENED + ((start - 1 - BEFORE) << 2));
    let bits = 0;
    for (let i = 0; i < BATCH; i += 4)
      bits |=
        peakBits(fourAt(RESPONSES, i), fourAt(RESPONSES, i + 1), fourAt(RESPONSES, i + 2), thresholds) << i;
    for (bits &= (1 << min(BATCH, end - start)) - 1; bits; bits &= bits - 1) {
      const i = ctz(bits);
      const offset = vertexOffset(RESPONSES, i + 1);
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
  let early = splat(0);
  let middle = early;
  let late = early;
  for (let offset = 0; offset < 4 * LENGTH; offset += 4) {
    const weight = v128.load32_splat(SHAPE + offset);
    const from = signal + offset;
    early = addProduct(early, weight, v128.load(from));
    middle = addProduct(middle, weight, v128.load(from, 16));
    late = addProduct(late, weight, v128.load(from, 32));
  }
  putFour(RESPONSES, 0, early);
  putFour(RESPONSES, 4, middle);
  putFour(RESPONSES, 8, late);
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
