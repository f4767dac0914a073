import type { HeartSignal } from '../../base/heart-signal.js';
import type { FaultCause } from '../../base/names.js';
import type { Settings } from '../../base/settings/schema.js';
import { LONGEST_INTERVAL_S } from '../../signal/ecg/intervals.js';
import { coveredS } from '../../signal/hrv/intervals.js';
import type { Second } from './feeds/second.js';
import { POLICY } from './policy-table.js';

/** Decides when the sensor counts as lost, and when as back. */
export class SensorWatch {
  /** Why the sensor is lost; null while it works. */
  lostTo: FaultCause | null = null;
  private faultyS = 0;
  private recoveredS = 0;
  private lastMs = 0;
  private lastHeardS = 0;
  private repeatedS = 0;

  constructor(
    private readonly settings: Settings['sensor'],
    private readonly source: HeartSignal['kind'],
  ) {}

  silentS(timeS: number): number {
    return timeS - this.lastHeardS;
  }

  observe(second: Second): void {
    const { timeS, fault } = second;
    const intervals = second.clearIntervals ?? second.intervals;
    for (const { ms } of intervals) {
      this.repeatedS = ms === this.lastMs ? this.repeatedS + ms / 1000 : 0;
      this.lastMs = ms;
    }
    if (this.source !== 'ecg' && this.repeatedS >= POLICY.frozenS) {
      this.lose('flat');
    } else if (intervals.length > 0) {
      // After a new silence, recovery starts over.
      if (this.silentS(timeS) > LONGEST_INTERVAL_S) this.recoveredS = 0;
      this.recoveredS += coveredS(intervals);
      this.lastHeardS = timeS;
      this.faultyS = 0;
      if (this.recoveredS >= this.settings.recoveryS) this.lostTo = null;
    } else if (this.isPlainFault(fault) && ++this.faultyS >= this.settings.faultAfterS) {
      this.lose(fault);
    } else if (this.silentS(timeS) >= this.settings.noiseAfterS) {
      this.lose(fault ?? this.lostTo ?? 'noise');
    }
  }

  /** A strap or a watch drops a few seconds of beats all day, so its gaps get as long to pass as noise does. */
  private isPlainFault(fault: FaultCause | null): fault is FaultCause {
    return this.source === 'ecg' && fault !== null && fault !== 'noise';
  }

  private lose(cause: FaultCause): void {
    this.lostTo = cause;
    this.recoveredS = 0;
  }
}
