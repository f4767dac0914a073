import { quantile } from '../../../signal/dsp/statistics.js';
import { POLICY } from '../policy-table.js';
import { typicalFeatures, type WindowFeatures } from '../window.js';
import { fasterBy, riseOf } from './rise.js';

/** Only the calmest windows' other features are ever used, so one typical window stands for them all. */
export interface SavedOrdinaryWork {
  readonly meanNNs: readonly number[];
  readonly workMeanNNs: readonly number[];
  readonly calmest: WindowFeatures | null;
}

export interface Circumstances {
  readonly walkingRise: number;
  /** A pause teaches rest, but not what work is like. */
  readonly isAtWork: boolean;
}

/** The last hours of a shift. */
export class OrdinaryWork {
  calmest: WindowFeatures | null = null;
  private readonly windows: WindowFeatures[] = [];
  /** The same windows, kept in order because sorting them anew is slow. */
  private readonly calmestFirst: WindowFeatures[] = [];
  /** Those at work after the opening, as they would have been without walking. */
  private workMeanNNs: number[] = [];

  constructor(private readonly leastRestS: number) {}

  get learnedS(): number {
    return this.workMeanNNs.length * POLICY.learnEveryS;
  }

  /** Null during the opening. */
  get usual(): { medianMeanNN: number; spreadRise: number } | null {
    if (this.learnedS === 0) return null;
    const at = (share: number): number => quantile(this.workMeanNNs, share);
    const { spreadTailShare } = POLICY;
    return { medianMeanNN: at(0.5), spreadRise: riseOf(at(spreadTailShare), at(1 - spreadTailShare)) };
  }

  /** The calm end of the work above rest, which even a hard hour shifts little. Null until there is some. */
  easyOver(restMeanNN: number): { rise: number; seenS: number } | null {
    const rises = this.workMeanNNs
      .map((meanNN) => riseOf(meanNN, restMeanNN))
      .filter((rise) => rise > POLICY.smallRise);
    if (rises.length === 0) return null;
    const [easy, hard] = [quantile(rises, POLICY.easyWorkShare), quantile(rises, 1 - POLICY.easyWorkShare)];
    // Even work has no hard end, and would flicker at the border to `high`.
    const rise = easy + Math.max(0, POLICY.smallRise - 2 * (hard - easy));
    return { rise, seenS: rises.length * POLICY.learnEveryS };
  }

  get saved(): SavedOrdinaryWork {
    const meanNNs = this.windows.map(({ meanNN }) => Math.round(meanNN));
    return { meanNNs, workMeanNNs: this.workMeanNNs, calmest: this.calmest };
  }

  restore({ meanNNs, workMeanNNs, calmest }: SavedOrdinaryWork): void {
    for (const meanNN of meanNNs) this.keep({ ...calmest, meanNN });
    [this.calmest, this.workMeanNNs] = [calmest, [...workMeanNNs]];
  }

  observe(window: WindowFeatures, { walkingRise, isAtWork }: Circumstances): void {
    const { learnEveryS, openingS, restShare } = POLICY;
    this.keep(window);
    const { length } = this.windows;
    if (isAtWork && length * learnEveryS > openingS)
      this.workMeanNNs = [...this.workMeanNNs, Math.round(fasterBy(window.meanNN, -walkingRise))].slice(
        -length,
      );
    const calmCount = Math.max(this.leastRestS / learnEveryS, restShare * length);
    this.calmest = typicalFeatures(this.calmestFirst.slice(0, calmCount));
  }

  private keep(window: WindowFeatures): void {
    const { windows, calmestFirst } = this;
    windows.push(window);
    calmestFirst.splice(calmestFirst.findLastIndex(({ meanNN }) => meanNN >= window.meanNN) + 1, 0, window);
    if (windows.length * POLICY.learnEveryS > POLICY.memoryS)
      calmestFirst.splice(calmestFirst.indexOf(windows.shift()!), 1);
  }
}
