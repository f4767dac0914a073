import type { Interval } from '../../base/heart-signal.js';
import { clamp } from '../../signal/dsp/statistics.js';
import { coveredS, pulseBpm } from '../../signal/hrv/intervals.js';
import { isIrregular, RHYTHM_SPAN_S } from '../../signal/hrv/rhythm.js';

/** Less says too little of a rhythm, as a strap is being fitted. */
const LEAST_COVERED_S = 30;
/** Fibrillation has more even minutes too, and its beats must have left the window before it is judged again. */
const HOLD_S = 90;
const LASTING_S = 600;
const PULSE_SPAN_S = 30;

/** Tells when the rhythm is irregular. Heart rate and its variability then say nothing about stress. */
export class RhythmWatch {
  isIrregular = false;
  private recent: Interval[] = [];
  private heldUntilS = -Infinity;
  private irregularS = 0;

  get hasLasted(): boolean {
    return this.irregularS >= LASTING_S;
  }

  /** Counts every beat, where the artefact filter would drop half of them. */
  get pulseBpm(): number | null {
    const latest = this.recent.filter(({ endS }) => endS > this.recent.at(-1)!.endS - PULSE_SPAN_S);
    return latest.length > 0 ? Math.round(pulseBpm(latest)) : null;
  }

  coveredAfterS(timeS: number): number {
    return coveredS(this.recent.filter(({ endS }) => endS > timeS));
  }

  add(intervals: readonly Interval[]): void {
    this.recent.push(...intervals);
  }

  review(timeS: number, elapsedS: number): void {
    this.recent = this.recent.filter(({ endS }) => endS > timeS - RHYTHM_SPAN_S);
    if (coveredS(this.recent) >= LEAST_COVERED_S && isIrregular(this.recent))
      this.heldUntilS = timeS + HOLD_S;
    this.isIrregular = timeS <= this.heldUntilS && this.recent.length > 0;
    this.irregularS = clamp(this.irregularS + (this.isIrregular ? elapsedS : -elapsedS), 0, 2 * LASTING_S);
  }
}
