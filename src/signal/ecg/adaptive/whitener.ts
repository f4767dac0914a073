import { correlate } from '../../dsp/correlate.js';
import type { History } from '../../dsp/history.js';
import { samplesIn } from './clock.js';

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
  /** Oldest sample first; the last tap is 1. */
  readonly taps = new Float64Array(WHITENER_ORDER + 1);
  /** Rises whenever the taps change. */
  version = 0;
  private readonly predictor = new Float64Array(WHITENER_ORDER + 1);
  /** The background's autocorrelation. */
  private readonly background = new Float64Array(WHITENER_ORDER + 1);
  private readonly products = new Float64Array(WHITENER_ORDER);
  private readonly padded = new Float64Array(WHITENER_FRAME + WHITENER_ORDER);
  private readonly frame = this.padded.subarray(0, WHITENER_FRAME);

  constructor() {
    for (let lag = 0; lag <= WHITENER_ORDER; lag++)
      this.background[lag] = FIRST_GUESS.weight * FIRST_GUESS.correlation ** lag;
    this.solve();
  }

  /** Learns from the last frame of the wave. */
  adapt(wave: History): void {
    const { frame, products, background } = this;
    wave.copy(wave.end - WHITENER_FRAME, frame);
    let energy = 0;
    for (let i = 0; i < WHITENER_FRAME; i++) {
      const sample = frame[i]! * HANN[i]!;
      frame[i] = sample;
      energy += sample * sample;
    }
    if (energy < SILENT_ENERGY) return;
    correlate(this.padded, 1, frame, products);
    // Each frame is normalised by its energy, so that beats and spikes do not dominate the background
    // estimate.
    background[0]! += ADAPTATION * (1 - background[0]!);
    for (let lag = 1; lag <= WHITENER_ORDER; lag++) {
      background[lag]! += ADAPTATION * (products[lag - 1]! / energy - background[lag]!);
    }
    this.solve();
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
    for (let i = 0; i <= WHITENER_ORDER; i++) this.taps[i] = predictor[WHITENER_ORDER - i]!;
    this.version++;
  }
}
