import type { Settings } from '../../../base/settings/schema.js';
import { clamp } from '../../../signal/dsp/statistics.js';
import type { BaselineStatus } from '../events.js';
import type { WindowFeatures } from '../window.js';
import { adaptRest, type DriverBaseline, firstBaseline, isOverturnedBy } from './driver-baseline.js';
import { OrdinaryWork, type SavedOrdinaryWork, WINDOW_EVERY_S } from './ordinary-work.js';
import { fasterBy, RISE, riseOf, typicalWorkMeanNN } from './rise.js';

/** How much of a shift's own work it takes to replace what earlier shifts showed, or a guess. */
const TAKEOVER_S = { stored: 7200, guessedWork: 1800, guessedLimit: 1200 };
/** With little to go by, a first shift compares with the middle of its work, and moves to its limit in this time. */
const TO_LIMIT = { fromS: 3600, toS: 7200 };
/** Ten minutes of work above a provisional rest show that it was one. */
const CONFIRMING_COUNT = 600 / WINDOW_EVERY_S;
/** A shift with less good signal moves a stored rest less. */
const FULL_SHIFT_S = 4 * 3600;

export interface SavedBaseline {
  /** As it was when the shift began. */
  readonly stored: DriverBaseline | null;
  readonly basis: DriverBaseline | null;
  readonly goodS: number;
  readonly aboveRestCount: number;
  readonly work: SavedOrdinaryWork;
}

/** What is ordinary for this driver today: the stored baseline or a provisional one, and what the shift adds. */
export class ShiftBaseline {
  /** Null until there is enough good signal. */
  current: DriverBaseline | null = null;
  /** What to keep for the next shift. Null until the shift has seen enough good signal. */
  toStore: DriverBaseline | null = null;
  saved: SavedBaseline;
  private readonly hasStored: boolean;
  private limitMeanNN = 0;
  private readonly work = new OrdinaryWork();
  /** What this shift's calmest minutes adapt. */
  private basis: DriverBaseline | null;
  private goodS = 0;
  private aboveRestCount = 0;

  constructor(
    private readonly settings: Settings['baseline'],
    private stored: DriverBaseline | null,
  ) {
    [this.basis, this.hasStored] = [stored, stored !== null];
    this.saved = this.update();
  }

  get status(): BaselineStatus {
    if (this.hasStored) return 'stored';
    return this.current ? 'provisional' : 'learning';
  }

  /** The rise of a window's pulse over the limit of this driver's ordinary work. Below the limit it is negative. */
  excessOf({ meanNN }: WindowFeatures): number {
    return riseOf(meanNN, this.limitMeanNN);
  }

  /** A calibration that was made during the stop wins over what the shift had learned. */
  restore(saved: SavedBaseline): void {
    if (calibrationMark(saved.stored) !== calibrationMark(this.stored)) return;
    ({
      stored: this.stored,
      basis: this.basis,
      goodS: this.goodS,
      aboveRestCount: this.aboveRestCount,
    } = saved);
    this.work.restore(saved.work);
    this.saved = this.update();
  }

  /** Takes a good window, of which `freshS` seconds were in no earlier one. Only some are measured and kept. */
  observe(measure: () => WindowFeatures, freshS: number): void {
    const isDue = (this.goodS % WINDOW_EVERY_S) + freshS >= WINDOW_EVERY_S;
    this.goodS += freshS;
    if (!isDue) return;
    const window = measure();
    this.work.observe(window, this.excessOf(window) > 0);
    this.saved = this.update(window);
  }

  private update(newest?: WindowFeatures): SavedBaseline {
    const { stored, work } = this;
    if (work.calmest && this.goodS >= this.settings.usableAfterS) this.learn(work.calmest, newest);
    else if (stored && !this.current) this.updateWorkLevel(stored, null);
    return {
      stored,
      basis: this.basis,
      goodS: this.goodS,
      aboveRestCount: this.aboveRestCount,
      work: work.saved,
    };
  }

  private learn(calmest: WindowFeatures, newest: WindowFeatures | undefined): void {
    const { medianMeanNN } = this.work;
    if (this.basis && isOverturnedBy(this.basis, calmest, medianMeanNN)) this.basis = null;
    const share = this.settings.adaptShare * Math.min(1, this.goodS / FULL_SHIFT_S);
    let baseline = this.basis ? adaptRest(this.basis, calmest, share) : firstBaseline(calmest, 'provisional');
    if (newest && riseOf(newest.meanNN, baseline.rest.meanNN) > RISE.leastWork) this.aboveRestCount++;
    if (baseline.origin === 'provisional' && this.aboveRestCount >= CONFIRMING_COUNT) {
      // From here on a few calmer minutes are a doze, not a discovery.
      baseline = { ...baseline, origin: 'learned' };
      this.basis = baseline;
    }
    this.updateWorkLevel(baseline, medianMeanNN);
  }

  private updateWorkLevel(baseline: DriverBaseline, medianMeanNN: number | null): void {
    const { learnedS } = this.work;
    const towards = (earlier: number, own: number, takeoverS: number): number =>
      earlier + (own - earlier) * Math.min(1, learnedS / takeoverS);
    const restMeanNN = baseline.rest.meanNN;
    const ordinary = Math.max(medianMeanNN ?? 0, fasterBy(restMeanNN, RISE.mostOrdinary));
    const guess = typicalWorkMeanNN(restMeanNN);
    const limitRise = Math.log(1 + this.settings.limitShare);
    const ownWork = (share: number): number => Math.min(guess, fasterBy(ordinary, share * limitRise));
    const ownLimit = fasterBy(ordinary, limitRise);

    let workMeanNN: number;
    let keptMeanNN = this.stored?.workMeanNN;
    if (keptMeanNN === undefined) {
      const { fromS, toS } = TO_LIMIT;
      workMeanNN = towards(
        guess,
        ownWork(clamp((learnedS - fromS) / (toS - fromS), 0, 1)),
        TAKEOVER_S.guessedWork,
      );
      this.limitMeanNN = towards(fasterBy(restMeanNN, 2 * limitRise), ownLimit, TAKEOVER_S.guessedLimit);
      if (learnedS >= TAKEOVER_S.guessedLimit) keptMeanNN = ownWork(1);
    } else {
      const storedLimit = fasterBy(keptMeanNN, RISE.newDay);
      this.limitMeanNN = towards(storedLimit, ownLimit, TAKEOVER_S.stored);
      workMeanNN = keptMeanNN = towards(keptMeanNN, ownWork(1), TAKEOVER_S.stored);
    }
    this.current = { ...baseline, workMeanNN };
    if (this.goodS >= this.settings.learnS) this.toStore = { ...baseline, workMeanNN: keptMeanNN };
  }
}

/** Each calibration has its own bound, which no shift moves. */
function calibrationMark(baseline: DriverBaseline | null): number | null {
  return baseline?.origin === 'calibrated' ? baseline.mostMeanNN : null;
}
