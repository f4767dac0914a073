import type { Interval } from '../../base/heart-signal.js';
import { clamp } from '../../signal/dsp/statistics.js';
import { coveredS, pulseBpm } from '../../signal/hrv/intervals.js';
import { trustedPulseBpm } from '../../signal/hrv/pulse.js';
import { isIrregular, RHYTHM_SPAN_S } from '../../signal/hrv/rhythm.js';
import { POLICY } from './policy-table.js';

/** Tells when the rhythm is irregular. Heart rate and its variability then say nothing about stress. */
export class RhythmWatch {
  isIrregular = false;
  private recent: Interval[] = [];
  private heldUntilS = -Infinity;
  private irregularS = 0;

  get hasLasted(): boolean {
    return this.irregularS >= POLICY.irregularLastingS;
  }

  /** Counts every beat, where the artefact filter would drop half of them. */
  get pulseBpm(): number | null {
    const latest = this.recent.filter(({ endS }) => endS > this.recent.at(-1)!.endS - POLICY.pulseSpanS);
    return latest.length > 0 ? Math.round(pulseBpm(latest)) : null;
  }

  /** Null unless beats that can be trusted fill half the time. */
  trustedBpmAt(timeS: number): number | null {
    return trustedPulseBpm(this.recent, timeS - POLICY.pulseSpanS, POLICY.pulseSpanS / 2);
  }

  coveredAfterS(timeS: number): number {
    return coveredS(this.recent.filter(({ endS }) => endS > timeS));
  }

  add(intervals: readonly Interval[]): void {
    this.recent.push(...intervals);
  }

  /** An averaged heart rate holds no rhythm. */
  review(timeS: number, elapsedS: number, isAveraged: boolean): void {
    this.recent = this.recent.filter(({ endS }) => endS > timeS - RHYTHM_SPAN_S);
    if (!isAveraged && coveredS(this.recent) >= POLICY.pulseSpanS && isIrregular(this.recent))
      this.heldUntilS = timeS + POLICY.irregularHoldS;
    this.isIrregular = timeS <= this.heldUntilS && this.recent.length > 0;
    this.irregularS = clamp(
      this.irregularS + (this.isIrregular ? elapsedS : -elapsedS),
      0,
      2 * POLICY.irregularLastingS,
    );
  }
}
