// Takes out offset and mains hum, fills holes, and resamples to the working rate, one step at a time. One polyphase
// filter does it all, on the input's rises from sample to sample. Those fit 32-bit floats at any offset.

import { extend, WAVE } from './histories';
import { at, put, putSample, totals } from './memory';
import { INCOMING_LENGTH, MOST_TAPS, MOST_TAPS_A_PHASE, STEP } from './sizes';

/** No converter gives a value this large, so it marks a missing sample. Sums of squares then fit 32-bit floats. */
const LARGEST_SAMPLE: f64 = 1e14;
/** Enough steps to include the beat that is being decided. */
const COUNT_SIZE_STEPS = 5;
/** A step at the highest sample rate, and room to write four at a time. */
const MOST_IN_A_STEP = 5008;

/** With room for the sample before, and to read four at a time. */
export const INCOMING: usize = memory.data(8 * (2 + INCOMING_LENGTH + 4), 16) + 16;
/** Phase by phase, each with the tap for its oldest rise first. */
export const TAPS = memory.data(4 * MOST_TAPS, 16);
/** This step's, with those that the filter still needs before them. */
const RISES: usize = memory.data(4 * (MOST_TAPS_A_PHASE + MOST_IN_A_STEP), 16) + 4 * MOST_TAPS_A_PHASE;
const COUNT_SIZES = memory.data(8 * COUNT_SIZE_STEPS, 16);

@unmanaged
class State {
  inputsPerOutput: f64;
  leak: f64;
  phaseBits: i32;
  /** Of one phase; a multiple of eight. */
  tapCount: i32;
  longestBridged: i32;
  /** A leaky sum of the filtered rises: a high-pass filter that removes any offset without a transient. */
  level: f64;
  held: f64;
  missingCount: i32;
  hasGap: bool;
  /** Within this step. */
  count: i32;
  countSizeCount: u32;
}
const STATE = memory.data(offsetof<State>(), 16);

export function startConditioner(
  inputsPerOutput: f64,
  leak: f64,
  phaseBits: i32,
  tapCount: i32,
  longestBridged: i32,
): void {
  const state = changetype<State>(STATE);
  state.inputsPerOutput = inputsPerOutput;
  state.leak = leak;
  state.phaseBits = phaseBits;
  state.tapCount = tapCount;
  state.longestBridged = longestBridged;
  state.missingCount = longestBridged + 1;
}

/** Takes incoming samples, no more than complete the step. */
export function condition(first: i32, count: i32): void {
  const state = changetype<State>(STATE);
  const source = INCOMING + (first << 3);
  const target = RISES + (state.count << 2);
  state.count += count;
  if (state.missingCount === 0 && takeAllRises(source, state.held, target, count)) {
    state.held = at(source, count - 1);
    return;
  }
  for (let i = 0; i < count; i++) {
    const sample = at(source, i);
    let rise: f64 = 0;
    if (abs(sample) < LARGEST_SAMPLE) {
      // After a gap the signal goes on from where it was: a step would ring like a beat.
      if (state.missingCount <= state.longestBridged) rise = sample - state.held;
      state.missingCount = 0;
      state.held = sample;
    } else {
      state.missingCount = min(state.missingCount, state.longestBridged) + 1;
      if (state.missingCount > state.longestBridged) state.hasGap = true;
    }
    putSample(target, i, rise);
  }
}

/** The quick way. False if a sample may be missing. */
function takeAllRises(source: usize, held: f64, target: usize, count: i32): bool {
  put(source, -1, held);
  const largest = f64x2.splat(LARGEST_SAMPLE);
  let areThere = i32x4.splat(-1);
  for (let i = 0; i < count; i += 4) {
    const before = source + ((i - 1) << 3);
    const early = v128.load(before, 8);
    const late = v128.load(before, 24);
    areThere = v128.and(
      areThere,
      v128.and(f64x2.lt(f64x2.abs(early), largest), f64x2.lt(f64x2.abs(late), largest)),
    );
    v128.store64_lane(target + (i << 2), f32x4.demote_f64x2_zero(f64x2.sub(early, v128.load(before))), 0);
    v128.store64_lane(
      target + (i << 2),
      f32x4.demote_f64x2_zero(f64x2.sub(late, v128.load(before, 16))),
      0,
      8,
    );
  }
  return i64x2.all_true(areThere);
}

/**
 * Appends the completed step to the wave. `startBack` is how many input samples before the last one it starts.
 * Returns whether samples were lost in it.
 */
export function resampleStep(startBack: f64): bool {
  const state = changetype<State>(STATE);
  const bits = state.phaseBits;
  const lastPhase = (1 << bits) - 1;
  const tapBytes = state.tapCount << 2;
  const leak = state.leak;
  // Times count phases from this step's first rise, with sixteen bits of fraction, and are rounded up to a sample.
  const unit = f64(1 << (bits + 16));
  const timeStep = i64(state.inputsPerOutput * unit + 0.5);
  let time = i64((state.count - 1 - startBack) * unit) + (i64(lastPhase) << 16) + (1 << 15);
  let level = state.level;
  const oldest = RISES + 4 - tapBytes;
  const wave = WAVE + (extend() << 2);
  for (let i = 0; i < STEP; i += 2) {
    const early = i32(time >> 16);
    const late = i32((time + timeStep) >> 16);
    time += 2 * timeStep;
    let earlyRises = oldest + ((early >> bits) << 2);
    let lateRises = oldest + ((late >> bits) << 2);
    let earlyTaps = TAPS + (early & lastPhase) * tapBytes;
    let lateTaps = TAPS + (late & lastPhase) * tapBytes;
    const end = earlyTaps + tapBytes;
    let earlySum = f32x4.splat(0);
    let lateSum = earlySum;
    do {
      earlySum = f32x4.add(earlySum, inline.always(eightProducts(earlyRises, earlyTaps)));
      lateSum = f32x4.add(lateSum, inline.always(eightProducts(lateRises, lateTaps)));
      earlyRises += 32;
      lateRises += 32;
      earlyTaps += 32;
      lateTaps += 32;
    } while (earlyTaps < end);
    const sums = inline.always(totals(earlySum, lateSum));
    level = leak * level + f64x2.extract_lane(sums, 0);
    putSample(wave, i, level);
    level = leak * level + f64x2.extract_lane(sums, 1);
    putSample(wave, i + 1, level);
  }
  state.level = level;
  noteCountSize(state);
  for (let offset = -tapBytes; offset < 0; offset += 16)
    v128.store(RISES + offset, v128.load(RISES + (state.count << 2) + offset));
  const hasGap = state.hasGap;
  state.count = 0;
  state.hasGap = false;
  return hasGap;
}

/** The size of one ADC count, estimated when the signal mostly stands still. Otherwise 0. */
export function countSize(): f64 {
  const knownCount = min<u32>(changetype<State>(STATE).countSizeCount, COUNT_SIZE_STEPS);
  let least = at(COUNT_SIZES, 0);
  for (let i: u32 = 1; i < knownCount; i++) if (at(COUNT_SIZES, i) < least) least = at(COUNT_SIZES, i);
  return least;
}

function eightProducts(a: usize, b: usize): v128 {
  return f32x4.add(f32x4.mul(v128.load(a), v128.load(b)), f32x4.mul(v128.load(a, 16), v128.load(b, 16)));
}

function noteCountSize(state: State): void {
  const end = RISES + (state.count << 2);
  const zeros = f32x4.splat(0);
  v128.store(end, zeros);
  let moves = zeros;
  for (let from = RISES; from < end; from += 16) moves = i32x4.sub(moves, f32x4.ne(v128.load(from), zeros));
  moves = i32x4.add(moves, f64x2.shuffle(moves, moves, 1, 1));
  const moveCount = i32x4.extract_lane(moves, 0) + i32x4.extract_lane(moves, 1);
  if (moveCount === 0) return;
  let travel: f64 = 0;
  if (2 * moveCount < state.count)
    for (let from = RISES; from < end; from += 4) travel += abs(load<f32>(from));
  put(COUNT_SIZES, state.countSizeCount++ % COUNT_SIZE_STEPS, travel / moveCount);
}
