import { isDeepStrictEqual } from 'node:util';
import type { Settings } from '../base/settings/schema.js';
import type { ShiftSummary } from '../base/shift-summary.js';
import type { DriverData } from '../io/storage/driver-store.js';
import type { SharedState } from '../io/storage/shared-state.js';
import { withShifts } from '../io/storage/shift-history.js';
import type { DriverBaseline } from '../stress/monitor/baseline/driver-baseline.js';
import type { Monitor } from '../stress/monitor/monitor.js';

/** Each write costs an SD card some 100 kB of journal. A power cut loses at most this much of the time at work. */
const SAVE_EVERY_S = 480;

/** Carries a driver's baseline and time at work from one run to the next. */
export class DriverMemory {
  isErased = false;
  private lastStored: DriverData;
  private readonly unsavedShifts = new Map<string, ShiftSummary>();
  private saved = { atS: -Infinity, workedS: 0, revision: '' };
  private readonly startedMs = performance.now();

  /** Without `keepsBaseline`, as for an unnamed driver who may be anyone, only the time at work is kept. */
  constructor(
    private readonly state: SharedState<DriverData>,
    private readonly atStart: DriverData,
    private readonly keepsBaseline: boolean,
    private readonly breaks: Settings['breaks'],
  ) {
    this.lastStored = atStart;
  }

  get baseline(): DriverBaseline | null {
    return this.atStart.baseline;
  }

  get workedS(): number {
    return this.wasOffForABreak() ? 0 : (this.atStart.work?.workedS ?? 0);
  }

  /** It is saved with the time at work, which costs the card no write of its own. */
  keepShift(summary: ShiftSummary): void {
    if (this.keepsBaseline && summary.durationS > 0) this.unsavedShifts.set(summary.id, summary);
  }

  /** Takes in what a command has changed in the record, then stores the monitor's state. `timeS` is null at shutdown. */
  async sync({ observer, policy }: Monitor, timeS: number | null): Promise<void> {
    if (this.wasOffForABreak()) policy.work.forgetCarried();
    const { workedS } = policy.work;
    const hasNews = workedS < this.saved.workedS || this.state.revision !== this.saved.revision;
    const isDue = workedS !== this.saved.workedS && (timeS ?? 0) - this.saved.atS >= SAVE_EVERY_S;
    if (timeS !== null && !hasNews && !isDue) return;
    // Work may go on until the next save. Storing that later time keeps a short power cut from counting as a break.
    const clockTime = new Date(Date.now() + (timeS === null ? 0 : 1000 * SAVE_EVERY_S)).toISOString();
    const shifts = [...this.unsavedShifts.values()];
    let written: DriverData | null = null;
    await this.state.update((stored) => {
      const isGone = !stored.work && !stored.baseline && !isDeepStrictEqual(stored, this.lastStored);
      // A damaged record leaves a copy behind. An erased one must stay gone: the driver asked us to forget.
      this.isErased ||= isGone && this.state.copies().length === 0;
      if (this.isErased) return null;
      if (!isGone && !isDeepStrictEqual(stored.baseline, this.lastStored.baseline))
        observer.useBaseline(stored.baseline);
      this.lastStored = stored;
      const baseline = (this.keepsBaseline && observer.baseline.toStore) || stored.baseline;
      written = {
        version: baseline?.rest.breathsPerMin === undefined ? 1 : 2,
        baseline,
        ...withShifts(stored, shifts),
        work: { workedS, clockTime },
      };
      return written;
    });
    for (const shift of shifts)
      if (this.unsavedShifts.get(shift.id) === shift) this.unsavedShifts.delete(shift.id);
    this.lastStored = written ?? this.lastStored;
    this.saved = { atS: timeS ?? 0, workedS, revision: this.state.revision };
  }

  /**
   * A Pi wakes with the time at which it went off, and learns better only once it finds a network. So this
   * is asked again and again; while the clock claims less than a break, the work is taken to go on.
   */
  private wasOffForABreak(): boolean {
    const { work } = this.atStart;
    const startClockMs = Date.now() - (performance.now() - this.startedMs);
    return work !== null && startClockMs - Date.parse(work.clockTime) >= 1000 * this.breaks.shortestS;
  }
}
