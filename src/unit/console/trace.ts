import { clamp, extent, median } from '../../signal/dsp/statistics.js';
import type { Beat } from '../../signal/ecg/beat.js';
import type { EcgSecond } from '../../stress/monitor/feeds/ecg-feed.js';
import type { Trace } from './api.js';

const KEPT_S = 12;
const DRAWN_RATE_HZ = 125;
/** Room above and below the usual range, as a share of it. */
const MARGIN_SHARE = 0.15;

/** The last seconds of ECG, thinned for drawing. */
export class TraceBuffer {
  private seconds: Float64Array[] = [];
  private beats: Beat[] = [];
  private endS = 0;

  add({ timeS, samples, beats }: EcgSecond): void {
    if (!Number.isInteger(timeS) || samples.length === 0) return;
    const step = samples.length / DRAWN_RATE_HZ;
    const thinned = new Float64Array(DRAWN_RATE_HZ);
    let last = samples[0]!;
    for (let i = 0; i < DRAWN_RATE_HZ; i++) {
      // The sample furthest from the last one drawn, so that an R peak keeps its height.
      let furthest = samples[Math.floor(i * step)]!;
      for (let at = Math.floor(i * step) + 1; at < (i + 1) * step; at++)
        if (Math.abs(samples[at]! - last) > Math.abs(furthest - last)) furthest = samples[at]!;
      thinned[i] = furthest;
      last = furthest;
    }
    this.seconds = [...this.seconds.slice(1 - KEPT_S), thinned];
    this.beats = [...this.beats, ...beats].filter((beat) => beat.timeS > timeS - KEPT_S);
    this.endS = timeS;
  }

  /** Scaled by the median second, so that one jolt does not flatten the rest. */
  get trace(): Trace {
    const ranges = this.seconds
      .map((second) => extent(second.filter(Number.isFinite)))
      .filter(({ least, most }) => least <= most);
    const [least, most] = [
      median(ranges.map((range) => range.least)),
      median(ranges.map((range) => range.most)),
    ];
    const height = (most - least) * (1 + 2 * MARGIN_SHARE) || 1;
    const scaled = (value: number): number | null =>
      Number.isFinite(value)
        ? Math.round(clamp(500 + (1000 * (value - (least + most) / 2)) / height, 0, 1000))
        : null;
    return {
      endS: this.endS,
      rateHz: DRAWN_RATE_HZ,
      values: this.seconds.flatMap((second) => Array.from(second, scaled)),
      beats: this.beats.map(({ timeS, trusted }) => ({ timeS, trusted })),
    };
  }
}
