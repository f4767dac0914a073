import type { HeartSignal } from '../../base/heart-signal.js';
import type { FaultCause } from '../../base/names.js';
import type { Settings } from '../../base/settings/schema.js';
import { coveredS } from '../../signal/hrv/intervals.js';
import type { Second } from './feeds/second.js';

/** A longer wait for an interval is a new silence, and recovery starts over. */
const LONGEST_PAUSE_S = 3;

/** Decides when the sensor counts as lost, and when as back. */
export class SensorWatch {
  /** Why the sensor is lost; null while it works. */
  lostTo: FaultCause | null = null;
  private faultyS = 0;
  private recoveredS = 0;

  constructor(
    private readonly settings: Settings['sensor'],
    private readonly source: HeartSignal['kind'],
    private lastHeardS: number = 0,
  ) {}

  observe({ timeS, intervals, fault }: Second): void {
    if (intervals.length > 0) {
      if (timeS - this.lastHeardS > LONGEST_PAUSE_S) this.recoveredS = 0;
      this.recoveredS += coveredS(intervals);
      this.lastHeardS = timeS;
      this.faultyS = 0;
      if (this.recoveredS >= this.settings.recoveryS) this.lostTo = null;
    } else if (this.isPlainFault(fault) && ++this.faultyS >= this.settings.faultAfterS) {
      this.lose(fault);
    } else if (timeS - this.lastHeardS >= this.settings.noiseAfterS) {
      this.lose(fault ?? 'noise');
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
