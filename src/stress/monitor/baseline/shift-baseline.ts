import type { Settings } from '../../../base/settings/schema.js';
import type { BaselineStatus } from '../events.js';
import { typicalFeatures, type WindowFeatures } from '../window.js';
import { adaptRest, type DriverBaseline, firstBaseline, isOverturnedBy } from './driver-baseline.js';
import { effortOf, WorkLevel } from './work-level.js';

/** Rest is the shift's calmest three minutes, at one window every ten seconds. */
const CALM_WINDOW_COUNT = 18;
/** Ten minutes of work above a provisional rest show that it was one. */
const CONFIRMING_WINDOW_COUNT = 60;
/** How many windows of this shift's work it takes to outweigh a guess, or what earlier shifts showed. */
const WORK_INERTIA = { guessed: 15, stored: 1440 };
/** A shift with less good signal moves a stored baseline less. */
const FULL_SHIFT_S = 4 * 3600;

/** What is ordinary for this driver today: the stored baseline or a provisional one, and what the shift adds. */
export class ShiftBaseline {
  /** Null until there is enough good signal. It is also what to store for the next shift. */
  current: DriverBaseline | null;
  private readonly firstWindows: WindowFeatures[] = [];
  private readonly calmest: WindowFeatures[] = [];
  private readonly work = new WorkLevel();
  /** What this shift's calmest minutes adapt. */
  private basis: DriverBaseline | null;
  private goodS = 0;
  private workWindowCount = 0;

  constructor(
    private readonly settings: Settings['baseline'],
    private readonly stored: DriverBaseline | null,
  ) {
    this.basis = stored;
    this.current = stored && this.withWork(stored);
  }

  get status(): BaselineStatus {
    if (this.stored) return 'stored';
    return this.current ? 'provisional' : 'learning';
  }

  /** Whether the shift has seen enough good signal for `current` to be worth keeping. */
  get isSettled(): boolean {
    return this.goodS >= this.settings.learnS;
  }

  /** Takes a good window, of which `freshS` seconds were in no earlier one. */
  observe(window: WindowFeatures, freshS: number): void {
    if (!this.isSettled) this.firstWindows.push(window);
    this.goodS += freshS;
    this.work.observe(window.meanNN);
    this.calmest.push(window);
    this.calmest.sort((a, b) => b.meanNN - a.meanNN).splice(CALM_WINDOW_COUNT);
    if (this.goodS < this.settings.usableAfterS) return;

    let baseline = this.withRest(typicalFeatures(this.calmest));
    if (effortOf(window.meanNN, baseline.rest.meanNN) !== 'rest') this.workWindowCount++;
    if (baseline.origin === 'provisional' && this.workWindowCount >= CONFIRMING_WINDOW_COUNT) {
      // From here on a few calmer minutes are a doze, not a discovery.
      baseline = { ...baseline, origin: 'learned' };
      this.basis = baseline;
    }
    this.current = this.withWork(baseline);
  }

  private withRest(calmest: WindowFeatures): DriverBaseline {
    const { basis } = this;
    if (!basis)
      return adaptRest(firstBaseline(typicalFeatures(this.firstWindows), 'provisional'), calmest, 1);
    const share = this.settings.adaptShare * Math.min(1, this.goodS / FULL_SHIFT_S);
    return adaptRest(basis, calmest, isOverturnedBy(basis, calmest) ? 1 : share);
  }

  private withWork(baseline: DriverBaseline): DriverBaseline {
    const earlier = this.stored?.workMeanNN;
    const inertia = earlier === undefined ? WORK_INERTIA.guessed : WORK_INERTIA.stored;
    return { ...baseline, workMeanNN: this.work.meanNN(baseline.rest.meanNN, earlier, inertia) };
  }
}
