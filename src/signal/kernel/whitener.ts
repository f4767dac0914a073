// A filter that flattens the spectrum of the present background, by subtracting from each sample what the
// ones before it predict. Under electrode motion it becomes a high-pass, under muscle noise a low-pass.
// The loops are written out for four taps.

import { addProduct, at, fourAt, put, putFour, putSample, splat, total } from './memory';
import { WHITENER_ORDER as ORDER } from './sizes';

/** Half a second. */
export const FRAME: i32 = 64;
/** Until it is measured, the background is taken to be mostly slow, as it nearly always is. */
const FIRST_CORRELATION: f64 = 0.85;
const FIRST_WEIGHT: f64 = 0.3;
/** Frames with less energy are skipped: a flat line decays towards zero and would underflow. */
const SILENT_ENERGY: f64 = 1e-30;
/** Share of each new frame in the estimate of the background's spectrum. */
const ADAPTATION: f64 = 0.21;
/** Assumed white noise, which keeps the filter from boosting frequencies that hold nothing. */
const NOISE_FLOOR_SHARE: f64 = 0.001;

const HANN = memory.data(4 * FRAME, 16);
/** After `ORDER` zeros. */
const WINDOWED = memory.data(4 * (ORDER + FRAME), 16);
const PREDICTOR = memory.data(8 * (ORDER + 1), 16);
/** The background's autocorrelation. */
const BACKGROUND = memory.data(8 * (ORDER + 1), 16);
const VERSION = memory.data(4, 4);

/** Changes whenever the taps do. */
export function whitenerVersion(): f32 {
  return load<f32>(VERSION);
}

export function startWhitener(): void {
  for (let i = 0; i < FRAME; i++) {
    const sine = Math.sin((Math.PI * (i + 0.5)) / FRAME);
    putSample(HANN, i, sine * sine);
  }
  for (let lag = 0, weight = FIRST_WEIGHT; lag <= ORDER; lag++, weight *= FIRST_CORRELATION)
    put(BACKGROUND, lag, weight);
  solve();
}

/** Filters four samples at a time. It reads the four before them too. */
export function whiten(source: usize, target: usize, count: i32): void {
  const a1 = splat(at(PREDICTOR, 1));
  const a2 = splat(at(PREDICTOR, 2));
  const a3 = splat(at(PREDICTOR, 3));
  const a4 = splat(at(PREDICTOR, 4));
  for (let i = 0; i < count; i += 4) {
    const from = source + ((i - ORDER) << 2);
    let sum = f32x4.mul(a4, v128.load(from));
    sum = addProduct(sum, a3, v128.load(from, 4));
    sum = addProduct(sum, a2, v128.load(from, 8));
    sum = addProduct(sum, a1, v128.load(from, 12));
    putFour(target, i, f32x4.add(sum, v128.load(from, 16)));
  }
}

export function adaptWhitener(frame: usize): void {
  for (let i = 0; i < FRAME; i += 4)
    putFour(WINDOWED, ORDER + i, f32x4.mul(fourAt(frame, i), fourAt(HANN, i)));
  let lag0 = f32x4.splat(0);
  let lag1 = lag0;
  let lag2 = lag0;
  let lag3 = lag0;
  let lag4 = lag0;
  for (let from = WINDOWED; from < WINDOWED + 4 * FRAME; from += 16) {
    const newest = v128.load(from, 16);
    lag0 = addProduct(lag0, newest, newest);
    lag1 = addProduct(lag1, newest, v128.load(from, 12));
    lag2 = addProduct(lag2, newest, v128.load(from, 8));
    lag3 = addProduct(lag3, newest, v128.load(from, 4));
    lag4 = addProduct(lag4, newest, v128.load(from));
  }
  const energy = total(lag0);
  if (energy < SILENT_ENERGY) return;
  // Each frame counts alike, so that beats and spikes do not dominate the estimate.
  follow(0, 1);
  follow(1, total(lag1) / energy);
  follow(2, total(lag2) / energy);
  follow(3, total(lag3) / energy);
  follow(4, total(lag4) / energy);
  solve();
}

function follow(lag: i32, correlation: f64): void {
  put(BACKGROUND, lag, at(BACKGROUND, lag) + ADAPTATION * (correlation - at(BACKGROUND, lag)));
}

/** The Levinson-Durbin recursion. */
function solve(): void {
  put(PREDICTOR, 0, 1);
  let error = at(BACKGROUND, 0) * (1 + NOISE_FLOOR_SHARE);
  for (let order = 1; order <= ORDER; order++) {
    let unexplained: f64 = 0;
    for (let i = 0; i < order; i++) unexplained += at(PREDICTOR, i) * at(BACKGROUND, order - i);
    const reflection = -unexplained / error;
    put(PREDICTOR, order, reflection);
    for (let low = 1, high = order - 1; low <= high; low++, high--) {
      const lower = at(PREDICTOR, low);
      const upper = at(PREDICTOR, high);
      put(PREDICTOR, low, lower + reflection * upper);
      put(PREDICTOR, high, upper + reflection * lower);
    }
    error *= 1 - reflection * reflection;
  }
  // A template saves it as a 32-bit float, so it starts again before that would stop counting.
  store<f32>(VERSION, f32((i32(whitenerVersion()) & 0x7fffff) + 1));
}
