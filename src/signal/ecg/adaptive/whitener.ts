import type { History } from '../../dsp/history.js';
import { samplesIn } from './clock.js';

/** The loops below are written out for this order, which keeps their samples in registers. */
export const WHITENER_ORDER = 4;
export const WHITENER_FRAME = samplesIn(0.5);

const HANN = Float64Array.from(
  { length: WHITENER_FRAME },
  (_, i) => Math.sin((Math.PI * (i + 0.5)) / WHITENER_FRAME) ** 2,
);
/** Until it is measured, the background is taken to be mostly slow, as it nearly always is. */
const FIRST_GUESS = { correlation: 0.85, weight: 0.3 };
/** Frames with less energy are skipped: a flat line decays towards zero and would underflow. */
const SILENT_ENERGY = 1e-200;
/** Share of each new frame in the estimate of the background's spectrum. */
const ADAPTATION = 0.21;
/** Assumed white noise, which keeps the filter from boosting frequencies that hold nothing. */
const NOISE_FLOOR_SHARE = 0.001;

/**
 * A filter that flattens the spectrum of the present background, by subtracting from each sample what the
 * ones before it predict. Under electrode motion it becomes a high-pass, under muscle noise a low-pass.
 */
export class Whitener {
  /** Rises whenever the taps change. */
  version = 0;
  private readonly predictor = new Float64Array(WHITENER_ORDER + 1);
  /** The background's autocorrelation. */
  private readonly background = new Float64Array(WHITENER_ORDER + 1);

  constructor() {
    for (let lag = 0; lag <= WHITENER_ORDER; lag++)
      this.background[lag] = FIRST_GUESS.weight * FIRST_GUESS.correlation ** lag;
    this.solve();
  }

  /** Filters `count` samples from `first` on into `target`, from `at` on. It reads the four before them too. */
  apply(source: Float64Array, first: number, count: number, target: Float64Array, at: number): void {
    const { predictor } = this;
    const a1 = predictor[1]!;
    const a2 = predictor[2]!;
    const a3 = predictor[3]!;
    const a4 = predictor[4]!;
    let x1 = source[first - 1]!;
    let x2 = source[first - 2]!;
    let x3 = source[first - 3]!;
    let x4 = source[first - 4]!;
    for (let i = 0; i < count; i++) {
      const x0 = source[first + i]!;
      target[at + i] = a4 * x4 + a3 * x3 + a2 * x2 + a1 * x1 + x0;
      x4 = x3;
      x3 = x2;
      x2 = x1;
      x1 = x0;
    }
  }

  /** Learns from the last frame of the wave. */
  adapt(wave: History): void {
    const { samples } = wave;
    const first = wave.offsetOf(wave.end - WHITENER_FRAME);
    let x1 = 0;
    let x2 = 0;
    let x3 = 0;
    let x4 = 0;
    let energy = 0;
    let lag1 = 0;
    let lag2 = 0;
    let lag3 = 0;
    let lag4 = 0;
    for (let i = 0; i < HANN.length; i++) {
      const x0 = samples[first + i]! * HANN[i]!;
      energy += x0 * x0;
      lag1 += x0 * x1;
      lag2 += x0 * x2;
      lag3 += x0 * x3;
      lag4 += x0 * x4;
      x4 = x3;
      x3 = x2;
      x2 = x1;
      x1 = x0;
    }
    if (energy < SILENT_ENERGY) return;
    // Each frame is normalised by its energy, so that beats and spikes do not dominate the background
    // estimate.
    this.follow(0, 1);
    this.follow(1, lag1 / energy);
    this.follow(2, lag2 / energy);
    this.follow(3, lag3 / energy);
    this.follow(4, lag4 / energy);
    this.solve();
  }

  private follow(lag: number, correlation: number): void {
    this.background[lag]! += ADAPTATION * (correlation - this.background[lag]!);
  }

  /** The Levinson-Durbin recursion. */
  private solve(): void {
    const { background, predictor } = this;
    predictor[0] = 1;
    let error = background[0]! * (1 + NOISE_FLOOR_SHARE);
    for (let order = 1; order <= WHITENER_ORDER; order++) {
      let unexplained = 0;
      for (let i = 0; i < order; i++) unexplained += predictor[i]! * background[order - i]!;
      const reflection = -unexplained / error;
      predictor[order] = reflection;
      for (let low = 1, high = order - 1; low <= high; low++, high--) {
        const lower = predictor[low]!;
        const upper = predictor[high]!;
        predictor[low] = lower + reflection * upper;
        predictor[high] = upper + reflection * lower;
      }
      error *= 1 - reflection * reflection;
    }
    this.version++;
  }
}
