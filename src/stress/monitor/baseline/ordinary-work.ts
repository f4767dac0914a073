import { clamp, median } from '../../../signal/dsp/statistics.js';
import { typicalFeatures, type WindowFeatures } from '../window.js';

/** One window is kept for this much good signal. */
export const WINDOW_EVERY_S = 30;
const KEPT_COUNT = (4 * 3600) / WINDOW_EVERY_S;
/** The climb into the cab and the settling after it say little about the work to come. */
const OPENING_COUNT = 900 / WINDOW_EVERY_S;
/** A shorter burst is part of ordinary work. Leaving those out too would pull the level down all day. */
const LASTING_STRAIN_COUNT = 720 / WINDOW_EVERY_S;
/** Rest is the calmest tenth, and at least three minutes. */
const CALM = { share: 0.1, leastCount: 180 / WINDOW_EVERY_S };

/** Only the calmest windows' other features are ever used, so one typical window stands for them all. */
export interface SavedOrdinaryWork {
  readonly meanNNs: readonly number[];
  readonly undecidedMeanNNs: readonly number[] | null;
  readonly calmest: WindowFeatures | null;
  readonly learnedCount: number;
  readonly strainCount: number;
}

/** The last four hours of a shift, without lasting strain: hours of stress must not become normal. */
export class OrdinaryWork {
  calmest: WindowFeatures | null = null;
  private readonly windows: WindowFeatures[] = [];
  /** The same windows, kept in order because sorting them anew is slow. */
  private readonly calmestFirst: WindowFeatures[] = [];
  private learnedCount = 0;
  /** The windows of a strain that may yet turn out short. Null once it has lasted. */
  private undecided: WindowFeatures[] | null = [];
  private strainCount = 0;

  /** The time of work, after the opening, that has been learned from. */
  get learnedS(): number {
    return Math.max(0, this.learnedCount - OPENING_COUNT) * WINDOW_EVERY_S;
  }

  /** Null during the opening. */
  get medianMeanNN(): number | null {
    if (this.learnedS === 0) return null;
    return median(this.windows.slice(-this.learnedS / WINDOW_EVERY_S).map(({ meanNN }) => meanNN));
  }

  get saved(): SavedOrdinaryWork {
    const { calmest, learnedCount, strainCount } = this;
    const meanNNsOf = (windows: WindowFeatures[]): number[] =>
      windows.map(({ meanNN }) => Math.round(meanNN));
    const undecidedMeanNNs = this.undecided && meanNNsOf(this.undecided);
    return { meanNNs: meanNNsOf(this.windows), undecidedMeanNNs, calmest, learnedCount, strainCount };
  }

  restore({ meanNNs, undecidedMeanNNs, calmest, learnedCount, strainCount }: SavedOrdinaryWork): void {
    for (const meanNN of meanNNs) this.keep({ ...calmest, meanNN });
    this.undecided = undecidedMeanNNs?.map((meanNN) => ({ ...calmest, meanNN })) ?? null;
    [this.calmest, this.learnedCount, this.strainCount] = [calmest, learnedCount, strainCount];
  }

  private findCalmest(): WindowFeatures | null {
    const count = Math.max(CALM.leastCount, CALM.share * this.windows.length);
    const calmest = this.calmestFirst.slice(0, count);
    return calmest.length > 0 ? typicalFeatures(calmest) : null;
  }

  observe(window: WindowFeatures, isStrained: boolean): void {
    this.strainCount = clamp(this.strainCount + (isStrained ? 1 : -1), 0, LASTING_STRAIN_COUNT);
    if (this.strainCount === LASTING_STRAIN_COUNT) this.undecided = null;
    this.undecided?.push(window);
    if (this.strainCount > 0) return;
    const learned = this.undecided ?? [];
    this.undecided = [];
    this.learnedCount += learned.length;
    for (const known of learned) this.keep(known);
    this.calmest = this.findCalmest();
  }

  private keep(window: WindowFeatures): void {
    const { windows, calmestFirst } = this;
    windows.push(window);
    calmestFirst.splice(calmestFirst.findLastIndex(({ meanNN }) => meanNN >= window.meanNN) + 1, 0, window);
    if (windows.length > KEPT_COUNT) calmestFirst.splice(calmestFirst.indexOf(windows.shift()!), 1);
  }
}
