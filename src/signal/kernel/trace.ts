// From each new step of the wave: the envelope, the whitened wave, and the noise in both.

import { extendEnvelope } from './envelope';
import { ENVELOPE, endPlace, WAVE, WHITENED } from './histories';
import { addProduct, at, fourAt, pairAt, put, putPair, totals } from './memory';
import { STEP } from './sizes';
import { adaptWhitener, FRAME, startWhitener, whiten } from './whitener';

const HALF_STEP: i32 = STEP / 2;
/** The noise level is a quantile over the last few steps. */
const WHITENED_STEPS: i32 = 6;
const WHITENED_QUANTILE: f64 = 0.75;
const ENVELOPE_STEPS: i32 = 10;
const ENVELOPE_QUANTILE: f64 = 0.65;

/** Pairs of a whitened and an envelope level: the newest first, and sorted. Infinity fills the unused places. */
const BY_AGE = memory.data(16 * ENVELOPE_STEPS, 16);
const SORTED = memory.data(16 * (ENVELOPE_STEPS + 1), 16);
const LEVEL_COUNT = memory.data(4, 4);

export function startTrace(): void {
  startWhitener();
  for (let i = 0; i < 2 * ENVELOPE_STEPS; i++) put(BY_AGE, i, Infinity);
  for (let i = 0; i < 2 * (ENVELOPE_STEPS + 1); i++) put(SORTED, i, Infinity);
}

/** Returns the place after the step. */
export function traceStep(): i32 {
  const end = endPlace();
  extendEnvelope(end - STEP);
  // After a change, the step before is filtered again: the next scan reaches back into it.
  const count = end % FRAME === 0 ? FRAME : STEP;
  const offset = (end - count) << 2;
  if (count === FRAME) adaptWhitener(WAVE + offset);
  whiten(WAVE + offset, WHITENED + offset, count);
  // The quieter half of the step counts: even at 200 bpm, one half holds no QRS.
  addLevels(f64x2.pmin(levelsFrom(end - STEP), levelsFrom(end - HALF_STEP)));
  return end;
}

export function whitenedNoise(): f64 {
  return at(SORTED, 2 * rankOf(WHITENED_QUANTILE, WHITENED_STEPS));
}

export function envelopeNoise(): f64 {
  return at(SORTED, 2 * rankOf(ENVELOPE_QUANTILE, ENVELOPE_STEPS) + 1);
}

/** The quietest that the envelope has been of late, even where tall T waves fill most of a cycle. */
export function envelopeFloor(): f64 {
  return at(SORTED, 1);
}

function rankOf(quantile: f64, mostCount: i32): i32 {
  return i32(quantile * (min(load<i32>(LEVEL_COUNT), mostCount) - 1) + 0.5);
}

function levelsFrom(first: i32): v128 {
  let whitened = f32x4.splat(0);
  let envelope = whitened;
  for (let i = first; i < first + HALF_STEP; i += 4) {
    whitened = addProduct(whitened, fourAt(WHITENED, i), fourAt(WHITENED, i));
    envelope = f32x4.add(envelope, fourAt(ENVELOPE, i));
  }
  return f64x2.mul(totals(whitened, envelope), f64x2.splat(1.0 / HALF_STEP));
}

/** Takes the oldest of each kind out of its sorted list and puts the new one in, without a branch. */
function addLevels(levels: v128): void {
  const leaving = f64x2(at(BY_AGE, 2 * WHITENED_STEPS - 2), at(BY_AGE, 2 * ENVELOPE_STEPS - 1));
  let below = f64x2.splat(-Infinity);
  let newer = levels;
  for (let i = 0; i < 2 * ENVELOPE_STEPS; i += 2) {
    const kept = v128.bitselect(
      pairAt(SORTED, i),
      pairAt(SORTED, i + 2),
      f64x2.lt(pairAt(SORTED, i), leaving),
    );
    putPair(SORTED, i, f64x2.pmax(below, f64x2.pmin(kept, levels)));
    below = kept;
    const older = pairAt(BY_AGE, i);
    putPair(BY_AGE, i, newer);
    newer = older;
  }
  store<i32>(LEVEL_COUNT, min(load<i32>(LEVEL_COUNT) + 1, ENVELOPE_STEPS));
}
