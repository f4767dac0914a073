import type { FaultCause } from '../../base/names.js';
import { RecentValues } from '../dsp/recent-values.js';
import type { Beat } from './beat.js';

/** A swing under this share of the usual one is the converter's own noise. */
const FLAT_SWING_SHARE = 0.02;
/** A real ECG never stays at its peak value for this long. */
const CLIPPED_RUN_S = 0.06;
/** Longer than the slowest heartbeat and the detector's delay together. */
const NOISE_AFTER_S = 3;
/** A detector needs this much longer for its first trusted beat. */
const LEARNING_S = 3;

/** Says, second by second, what is wrong with an ECG. Nothing depends on its unit or offset. */
export class FaultFinder {
  private readonly healthySwings = new RecentValues(9);
  private secondsWithoutTrust = -LEARNING_S;
  private wasDoubtful = false;

  constructor(private readonly sampleRateHz: number) {}

  /** Takes a second of samples and the beats announced during it. */
  judge(samples: Float64Array, beats: readonly Beat[]): FaultCause | null {
    if (samples.length === 0) return null;
    let lowest = Infinity;
    let highest = -Infinity;
    let missing = false;
    for (let i = 0; i < samples.length; i++) {
      const sample = samples[i]!;
      if (sample < lowest) lowest = sample;
      if (sample > highest) highest = sample;
      if (!Number.isFinite(sample)) missing = true;
    }
    const swing = highest - lowest;
    const trusted = beats.some((beat) => beat.trusted);
    if (trusted && !missing) this.healthySwings.push(swing);
    this.secondsWithoutTrust = trusted ? 0 : this.secondsWithoutTrust + 1;

    // A single untrusted beat is more often ectopic than noise. At the start, the detector is still learning.
    const doubtful = this.secondsWithoutTrust >= 0 && beats.some((beat) => !beat.trusted);
    const keepsDoubting = doubtful && this.wasDoubtful;
    this.wasDoubtful = doubtful;

    if (missing) return 'missing';
    // A healthy ECG can be flat for a second between slow beats, so report a fault only when beats fail too.
    if (!keepsDoubting && this.secondsWithoutTrust < NOISE_AFTER_S) return null;
    if (swing <= FLAT_SWING_SHARE * this.healthySwings.quantile(0.5)) return 'flat';
    return this.restsAt(samples, lowest, highest) ? 'clipping' : 'noise';
  }

  private restsAt(samples: Float64Array, lowest: number, highest: number): boolean {
    let run = 0;
    for (const sample of samples) {
      run = sample === lowest || sample === highest ? run + 1 : 0;
      if (run > CLIPPED_RUN_S * this.sampleRateHz) return true;
    }
    return false;
  }
}
