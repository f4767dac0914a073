import type { FaultCause } from '../../../base/names.js';
import type { Settings } from '../../../base/settings/schema.js';

/**
 * Time at work since the last real break. A calm pulse is no break, since calm people work too, and noise
 * means that the electrodes are on someone who moves. Only a long time with the electrodes off is one.
 */
export class WorkTimer {
  private thisRunS = 0;
  private awayS = 0;

  constructor(
    private readonly settings: Settings['breaks'],
    private carriedS: number,
  ) {}

  get workedS(): number {
    return this.carriedS + this.thisRunS;
  }

  get isBreakDue(): boolean {
    return this.workedS >= this.settings.dueAfterS;
  }

  get isOnBreak(): boolean {
    return this.awayS >= this.settings.shortestS;
  }

  /** For when the time between the last run and this one turns out to have been a break. */
  forgetCarried(): void {
    this.carriedS = 0;
  }

  observe(sensorLostTo: FaultCause | null, elapsedS: number): void {
    const away = sensorLostTo !== null && sensorLostTo !== 'noise';
    if (away) {
      this.awayS += elapsedS;
      if (!this.isOnBreak) return;
      this.thisRunS = 0;
      this.forgetCarried();
      return;
    }
    // An absence too short for a break may as well have been a loose electrode, so it counts as work.
    this.thisRunS += elapsedS + (this.isOnBreak ? 0 : this.awayS);
    this.awayS = 0;
  }
}
