import type { Beat, BeatDetector } from '../../../signal/ecg/beat.js';
import { FaultFinder } from '../../../signal/ecg/faults.js';
import { intervalsBetween } from '../../../signal/ecg/intervals.js';
import type { Feed, Second } from './second.js';

export interface EcgSecond extends Second {
  readonly beats: readonly Beat[];
  /** Overwritten by the next second, so that no sample costs an allocation. */
  readonly samples: Float64Array;
}

export class EcgFeed implements Feed<Float64Array, EcgSecond> {
  private readonly faults: FaultFinder;
  private readonly pending: Float64Array;
  private pendingCount = 0;
  private sampleCount = 0;
  private nextS = 1;
  private lastBeat: Beat | undefined;

  constructor(
    private readonly detector: BeatDetector,
    private readonly sampleRateHz: number,
  ) {
    this.faults = new FaultFinder(sampleRateHz);
    this.pending = new Float64Array(Math.ceil(sampleRateHz) + 1);
  }

  *push(block: Float64Array): Generator<EcgSecond> {
    for (let offset = 0; offset < block.length; ) {
      const wanted = Math.ceil(this.nextS * this.sampleRateHz) - this.sampleCount;
      const part = block.subarray(offset, offset + wanted);
      this.pending.set(part, this.pendingCount);
      this.pendingCount += part.length;
      this.sampleCount += part.length;
      offset += part.length;
      if (part.length === wanted) yield this.close(this.nextS++, false);
    }
  }

  finish(): EcgSecond {
    return this.close(this.sampleCount / this.sampleRateHz, true);
  }

  private close(timeS: number, isLast: boolean): EcgSecond {
    const samples = this.pending.subarray(0, this.pendingCount);
    this.pendingCount = 0;
    const beats = this.detector.push(samples);
    if (isLast) beats.push(...this.detector.finish());
    const joined = this.lastBeat ? [this.lastBeat, ...beats] : beats;
    this.lastBeat = joined.at(-1);
    return {
      timeS,
      beats,
      samples,
      intervals: intervalsBetween(joined),
      clearIntervals: intervalsBetween(joined, 'clear'),
      fault: this.faults.judge(samples, beats),
    };
  }
}
