import { Biquad } from '../../dsp/biquad.js';
import { valueAt } from '../../dsp/series.js';
import { catmullRom } from '../../dsp/spline.js';

/** Every complex is resampled to this rate, for which Costin gives his filter lengths. */
export const COMPLEX_RATE_HZ = 500;
/** Samples on either side of the R peak: room for the widest complex. */
export const COMPLEX_REACH = 60;

const BAND_HZ = { low: 0.5, high: 40 };
const MEDIAN_LENGTH = 8;
/** No beat is announced later than this. */
const KEPT_S = 12;

export interface Complex {
  readonly samples: Float64Array;
  /** The unfiltered level just before the complex, which the chest's movement shifts. */
  readonly baseline: number;
}

/** Keeps the last seconds of an ECG, filtered to 0.5 to 40 Hz, and cuts QRS complexes from them. */
export class ComplexCutter {
  private readonly raw: Float64Array;
  private readonly filtered: Float64Array;
  private readonly highPass: Biquad;
  private readonly lowPass: Biquad;
  private count = 0;
  private first: number | null = null;
  private held = 0;

  constructor(private readonly rateHz: number) {
    this.raw = new Float64Array(Math.ceil(KEPT_S * rateHz));
    this.filtered = new Float64Array(this.raw.length);
    this.highPass = Biquad.highPass(BAND_HZ.low, rateHz);
    this.lowPass = Biquad.lowPass(Math.min(BAND_HZ.high, 0.45 * rateHz), rateHz);
  }

  push(samples: Float64Array): void {
    const { raw, filtered, highPass, lowPass } = this;
    for (const sample of samples) {
      if (Number.isFinite(sample)) {
        this.first ??= sample;
        this.held = sample - this.first;
      }
      const at = this.count++ % raw.length;
      raw[at] = sample;
      filtered[at] = lowPass.next(highPass.next(this.held));
    }
  }

  /** Null if any of it is missing, or is not in memory. */
  cut(peakS: number): Complex | null {
    const { raw, filtered, rateHz } = this;
    const reachS = COMPLEX_REACH / COMPLEX_RATE_HZ;
    const first = Math.floor((peakS - reachS) * rateHz) - 1;
    const end = Math.ceil((peakS + reachS) * rateHz) + 3;
    if (first < Math.max(0, this.count - raw.length) || end > this.count) return null;
    const [levels, wave] = [new Float64Array(end - first), new Float64Array(end - first)];
    for (let i = first; i < end; i++) {
      levels[i - first] = raw[i % raw.length]!;
      wave[i - first] = filtered[i % raw.length]!;
    }
    if (!levels.every(Number.isFinite)) return null;
    const samples = new Float64Array(2 * COMPLEX_REACH + 1);
    for (let i = 0; i < samples.length; i++)
      samples[i] = cubicAt(wave, (peakS - reachS + i / COMPLEX_RATE_HZ) * rateHz - first);
    const before = levels.subarray(0, Math.ceil(levels.length / 4));
    return { samples, baseline: before.reduce((sum, level) => sum + level) / before.length };
  }
}

/** The second half of Costin's pre-filter. */
export function medianFiltered(samples: Float64Array): Float64Array {
  const sorted = new Float64Array(MEDIAN_LENGTH);
  return samples.map((_, centre) => {
    for (let count = 0; count < MEDIAN_LENGTH; count++) {
      const value = valueAt(samples, centre + count - MEDIAN_LENGTH / 2);
      let place = count;
      for (; place > 0 && sorted[place - 1]! > value; place--) sorted[place] = sorted[place - 1]!;
      sorted[place] = value;
    }
    return (sorted[MEDIAN_LENGTH / 2 - 1]! + sorted[MEDIAN_LENGTH / 2]!) / 2;
  });
}

/** Catmull-Rom. Straight lines would make a peak's height depend on where the samples happened to fall. */
function cubicAt(values: Float64Array, position: number): number {
  const i = Math.floor(position);
  return catmullRom(values[i - 1]!, values[i]!, values[i + 1]!, values[i + 2]!, position - i);
}
