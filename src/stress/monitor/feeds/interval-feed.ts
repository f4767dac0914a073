import type { Interval } from '../../../base/heart-signal.js';
import { startS } from '../../../signal/hrv/intervals.js';
import type { Feed, Second } from './second.js';

export class IntervalFeed implements Feed<readonly Interval[]> {
  private pending: Interval[] = [];
  private nextS = 1;
  private reachedS = 0;

  *push(block: readonly Interval[]): Generator<Second> {
    for (const interval of block) {
      yield* this.advanceTo(interval.endS, startS(interval));
      this.pending.push(interval);
    }
  }

  /** Closes the seconds before `timeS`. Those with no interval that end before `signalFromS` are a gap. */
  *advanceTo(timeS: number, signalFromS: number): Generator<Second> {
    for (; this.nextS < timeS; this.nextS++) {
      const intervals = this.pending;
      this.pending = [];
      const inGap = intervals.length === 0 && this.nextS < signalFromS;
      yield { timeS: this.nextS, intervals, fault: inGap ? 'missing' : null };
    }
    this.reachedS = Math.max(this.reachedS, timeS);
  }

  finish(): Second {
    return { timeS: this.reachedS, intervals: this.pending, fault: null };
  }
}
