import { fasterBy } from './baseline/rise.js';

/** A pulse that stays up is judged again after this long: more after a longer walk, up to a limit. */
const LONGEST = { baseS: 300, perSecondAway: 2, mostS: 1200 };
/** The pulse is back when it is within this log ratio of what it was. */
const SAME_PULSE = 0.02;

export interface Walk {
  awayS: number;
  seatedS: number;
}

/** Tells when the pulse shows the effort of climbing and walking, and not the driver's state. */
export class Recovery {
  walk: Walk | null = null;
  private lastJudgedMeanNN = Infinity;

  constructor(private readonly windowS: number) {}

  /** Takes each second. */
  observe(isSeated: boolean): void {
    if (!isSeated) this.walk = { awayS: (this.walk?.awayS ?? 0) + 1, seatedS: 0 };
    if (!isSeated || !this.walk) return;
    const longestS = Math.min(LONGEST.mostS, LONGEST.baseS + LONGEST.perSecondAway * this.walk.awayS);
    if (++this.walk.seatedS > Math.max(longestS, this.windowS)) this.walk = null;
  }

  /** Takes each window. Recovery ends once the walk has left it, and the pulse is ordinary or as it was before. */
  isStillRecovering(meanNN: number, isOrdinary: boolean): boolean {
    const isBack = isOrdinary || meanNN >= fasterBy(this.lastJudgedMeanNN, SAME_PULSE);
    if (this.walk && (this.walk.seatedS < this.windowS || !isBack)) return true;
    this.walk = null;
    this.lastJudgedMeanNN = meanNN;
    return false;
  }
}
