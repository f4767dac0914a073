import { IntervalFeed } from './interval-feed.js';
import type { Feed, Second } from './second.js';

/** Outside this, a device is saying that it has lost the pulse; most write 0. */
const PLAUSIBLE_BPM = { lowest: 20, highest: 300 };

/**
 * Turns a heart-rate channel into intervals: each lasts as long as the rate at its start says. Averaging
 * the rate over the interval would smear a spike into its neighbours and hide it from the artefact filter.
 */
export class HeartRateFeed implements Feed<Float64Array> {
  private readonly intervals = new IntervalFeed();
  private sampleCount = 0;
  private beatS = 0;
  private intervalMs: number | null = null;

  constructor(private readonly sampleRateHz: number) {}

  *push(block: Float64Array): Generator<Second> {
    for (const bpm of block) {
      const heldUntilS = ++this.sampleCount / this.sampleRateHz;
      if (bpm >= PLAUSIBLE_BPM.lowest && bpm <= PLAUSIBLE_BPM.highest) {
        this.intervalMs ??= 60_000 / bpm;
        while (this.beatS + this.intervalMs / 1000 <= heldUntilS) {
          this.beatS += this.intervalMs / 1000;
          yield* this.intervals.push([{ endS: this.beatS, ms: this.intervalMs }]);
          this.intervalMs = 60_000 / bpm;
        }
      } else {
        this.intervalMs = null;
        this.beatS = heldUntilS;
      }
      yield* this.intervals.advanceTo(heldUntilS, this.beatS);
    }
  }

  finish(): Second {
    return this.intervals.finish();
  }
}
