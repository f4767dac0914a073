import type { Interval } from '../../../base/heart-signal.js';
import { RecentValues } from '../../../signal/dsp/recent-values.js';
import { sum } from '../../../signal/dsp/statistics.js';
import type { StrapMeasurement } from './measurement.js';

/** A beat is placed at most this long before the notification that tells of it. */
export const LONGEST_DELAY_S = 2.5;
const USUAL_DELAY_S = 0.5;
/** A wait of this many usual ones means that a notification was lost. */
const LOST_AFTER_WAITS = 1.5;
/** Unless the intervals fill the wait, as with a device that notifies at each beat. */
const FILLED_WITHIN_S = 0.1;
/** Long enough that no measure takes the intervals on either side for neighbours. */
const LEAST_GAP_S = 0.15;
const HUMAN_RANGE_MS = { shortest: 200, longest: 3000 };
/** After so many notifications with a pulse and none with an interval, the device sends none. */
const AVERAGED_AFTER_COUNT = 8;

/** Gives the intervals of one connection their times. They carry none, nor a counter, so losses are inferred. */
export class BeatClock {
  private beatS = -Infinity;
  private heardS = -Infinity;
  private readonly waitsS = new RecentValues(9);
  private isAfterLoss = true;
  private bareCount = 0;
  private hasSentIntervals = false;

  get isAveraged(): boolean {
    return !this.hasSentIntervals && this.bareCount >= AVERAGED_AFTER_COUNT;
  }

  /** Null stands for a damaged notification. */
  take(measurement: StrapMeasurement | null, nowS: number): Interval[] {
    const waitS = nowS - this.heardS;
    if (Number.isFinite(waitS)) this.waitsS.push(waitS);
    this.heardS = nowS;
    // A strap that is taken off may go on sending invented values.
    if (
      !measurement?.hasContact ||
      !measurement.intervalsMs.every(isHuman) ||
      !isHuman(60_000 / measurement.bpm)
    ) {
      this.isAfterLoss = true;
      return [];
    }
    const { bpm, intervalsMs } = measurement;
    this.hasSentIntervals ||= intervalsMs.length > 0;
    this.bareCount++;
    if (this.isAveraged) return this.atRate(60_000 / bpm, nowS);

    const spanS = sum(intervalsMs) / 1000;
    this.isAfterLoss ||=
      waitS > LOST_AFTER_WAITS * this.waitsS.quantile(0.5) && Math.abs(waitS - spanS) > FILLED_WITHIN_S;
    if (intervalsMs.length === 0) return [];
    const isBehind = nowS - (this.beatS + spanS) > LONGEST_DELAY_S;
    const startS =
      this.isAfterLoss || isBehind
        ? Math.max(this.beatS + LEAST_GAP_S, nowS - USUAL_DELAY_S - spanS, 0)
        : this.beatS;
    // More beats than time has passed: the strap's clock runs fast, or it repeats itself.
    this.isAfterLoss = startS + spanS > nowS + LONGEST_DELAY_S;
    return this.isAfterLoss ? [] : this.place(startS, intervalsMs);
  }

  private atRate(ms: number, nowS: number): Interval[] {
    const startS = nowS - this.beatS > LONGEST_DELAY_S + ms / 1000 ? nowS : this.beatS;
    return this.place(startS, Array(Math.max(0, Math.floor((1000 * (nowS - startS)) / ms))).fill(ms));
  }

  private place(startS: number, lengthsMs: readonly number[]): Interval[] {
    this.beatS = startS;
    return lengthsMs.map((ms) => {
      this.beatS += ms / 1000;
      return { endS: this.beatS, ms };
    });
  }
}

function isHuman(ms: number): boolean {
  return ms >= HUMAN_RANGE_MS.shortest && ms <= HUMAN_RANGE_MS.longest;
}
