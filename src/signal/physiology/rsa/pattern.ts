import FFT from 'fft.js';
import { type Series, valueAt } from '../../dsp/series.js';
import { extent, mean, stepsOf } from '../../dsp/statistics.js';
import { findTurns } from '../../dsp/turns.js';
import type { Breath } from '../breathing/breaths.js';

export const PATTERN_RATE_HZ = 2;
export const FEWEST_PATTERN_SAMPLES = 4;

const PADDED_LENGTH = 2048;
/** A dip is a notch if it is this deep on both sides. A smaller dip is normal beat-to-beat variation. */
const LEAST_NOTCH = { bpm: 1, shareOfSwing: 0.1 };
/** Patterns are scaled to compare their shapes. A swing smaller than this is not scaled up to full size. */
const FLAT_BELOW_BPM = 4;

/** The heart rate during one breath, minus its mean. */
export interface Pattern {
  readonly bpm: readonly number[];
  /** When the exhalation begins, from the breath's start. */
  readonly exhaleAfterS: number;
}

export interface Notch {
  readonly afterS: number;
  readonly phase: 'inhalation' | 'exhalation';
}

/** All that matching needs. */
export interface Traits {
  readonly peakToValleyBpm: number;
  readonly notches: readonly Notch[];
  /** From 0 to 1 Hz, as shares of the strongest. */
  readonly spectrum: Float64Array;
  /** Scaled by the swing and the breath's length, so that slow and quick breaths of one shape are alike. */
  readonly slopes: readonly number[];
}

/** Null if the breath is too quick to have a shape, or any of its heartbeats is missing. */
export function patternOf({ startS, exhaleS, endS }: Breath, intervalsMs: Series): Pattern | null {
  const length = Math.floor((endS - startS) * PATTERN_RATE_HZ) + 1;
  const rates = Array.from(
    { length },
    (_, i) => 60_000 / valueAt(intervalsMs.values, (startS + i / PATTERN_RATE_HZ) * intervalsMs.rateHz),
  );
  const centre = mean(rates);
  if (length < FEWEST_PATTERN_SAMPLES || !Number.isFinite(centre)) return null;
  return { bpm: rates.map((bpm) => bpm - centre), exhaleAfterS: exhaleS - startS };
}

const fft = new FFT(PADDED_LENGTH);
const transformed = new Float64Array(2 * PADDED_LENGTH);

export function traitsOf({ bpm, exhaleAfterS }: Pattern): Traits {
  const { least, most } = extent(bpm);
  const peakToValleyBpm = most - least;
  const scaleBpm = Math.max(FLAT_BELOW_BPM, peakToValleyBpm);
  const turns = findTurns(bpm, () => Math.max(LEAST_NOTCH.bpm, LEAST_NOTCH.shareOfSwing * peakToValleyBpm));
  // A valley at either end belongs to the breath's own rise and fall.
  const dips = turns.slice(1, -1).filter(({ isPeak }) => !isPeak);

  const padded = new Float64Array(PADDED_LENGTH);
  padded.set(bpm);
  fft.realTransform(transformed, padded);
  const magnitudes = Float64Array.from({ length: PADDED_LENGTH / 2 }, (_, bin) =>
    Math.sqrt(transformed[2 * bin]! ** 2 + transformed[2 * bin + 1]! ** 2),
  );
  const toShare = peakToValleyBpm / scaleBpm / extent(magnitudes).most || 0;
  return {
    peakToValleyBpm,
    notches: dips.map(({ index }) => {
      const afterS = index / PATTERN_RATE_HZ;
      return { afterS, phase: afterS < exhaleAfterS ? 'inhalation' : 'exhalation' };
    }),
    spectrum: magnitudes.map((magnitude) => magnitude * toShare),
    slopes: stepsOf(bpm).map((step) => (step * (bpm.length - 1)) / scaleBpm),
  };
}
