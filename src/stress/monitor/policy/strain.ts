import type { AlertLevel, StressLevel } from '../../../base/names.js';
import type { Settings } from '../../../base/settings/schema.js';
import { clamp } from '../../../signal/dsp/statistics.js';
import { POLICY } from '../policy-table.js';

/** A pulse and the driver's limit, each as a rise over the middle of their ordinary work. */
export interface Load {
  readonly rise: number;
  readonly limitRise: number;
}

export type SavedStrain = Readonly<Record<'totalS' | 'raisedS' | 'calmS', number>>;

/** The one running value that every stress alert hangs on. It is told nothing while the state is unknown. */
export class Strain {
  totalS = 0;
  isRising = false;
  private raisedS = 0;
  private calmS = 0;

  constructor(private readonly settings: Settings['alerts']) {}

  get saved(): SavedStrain {
    return { totalS: this.totalS, raisedS: this.raisedS, calmS: this.calmS };
  }

  restore(saved: SavedStrain): void {
    ({ totalS: this.totalS, raisedS: this.raisedS, calmS: this.calmS } = saved);
  }

  get isOver(): boolean {
    return this.calmS >= this.settings.calmAfterS;
  }

  /** Strain that keeps letting up, or is easing by itself, earns no new sound. */
  get level(): AlertLevel | null {
    const { noticeAfterS, warningAfterS, criticalAfterUnansweredS, unbrokenS } = this.settings;
    if (!this.isRising || this.totalS < noticeAfterS) return null;
    if (this.totalS < warningAfterS || this.raisedS < unbrokenS) return 'notice';
    return this.totalS < warningAfterS + criticalAfterUnansweredS ? 'warning' : 'critical';
  }

  /** A pulse at twice the limit's rise counts second for second, one at the limit not at all, and a lower one counts down. */
  observe(state: StressLevel, { rise, limitRise }: Load, elapsedS: number, isWarningIgnored: boolean): void {
    const { warningAfterS, criticalAfterUnansweredS } = this.settings;
    const isRaised = state === 'high' || rise > limitRise + POLICY.farRise;
    const share = clamp(rise / limitRise - 1 || 0, -1, isRaised ? 1 : 0);
    const mostS = warningAfterS + (isWarningIgnored ? criticalAfterUnansweredS : 0);
    this.isRising = share > 0;
    this.totalS = clamp(this.totalS + share * elapsedS, 0, mostS);
    this.raisedS = isRaised ? this.raisedS + elapsedS : 0;
    // After strain, a dip that leaves the pulse well above ordinary is no calm yet.
    const isCalm = !isRaised && (this.totalS === 0 || rise < POLICY.smallRise);
    this.calmS = isCalm ? this.calmS + elapsedS : 0;
    if (this.isOver) this.totalS = 0;
  }
}
