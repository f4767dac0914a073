import { isDeepStrictEqual } from 'node:util';
import type { Settings } from '../base/settings/schema.js';
import type { ShiftSummary } from '../base/shift-summary.js';
import type { DriverData } from '../io/storage/driver-store.js';
import type { SharedState } from '../io/storage/shared-state.js';
import { withShifts } from '../io/storage/shift-history.js';
import type { DriverBaseline } from '../stress/monitor/baseline/driver-baseline.js';
import type { CabInput, CabOutput } from '../stress/monitor/step.js';
import { isClockSet } from './wall-clock.js';

/** Each write costs an SD card some 100 kB of journal. A power cut loses at most this much of the time at work. */
const SAVE_EVERY_S = 600;
/** More than a time server's gradual corrections between two saves. */
const LEAST_JUMP_MS = 10_000;

/** Carries a driver's baseline, shifts and time at work from one run to the next. */
export class DriverMemory {
  isErased = false;
  private loaded: CabInput['loaded'];
  private lastStored: DriverData;
  private readonly unsavedShifts = new Map<string, ShiftSummary>();
  private saved = { atS: -Infinity, workedS: 0, revision: '', clock: readClock() };
  private readonly startedMs = performance.now();
  /** The clock at the start, or else when it was first seen to be set. No other jump says anything of the time off. */
  private clock = readClock();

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

  takeLoaded(): CabInput['loaded'] {
    const { loaded } = this;
    this.loaded = undefined;
    if (this.clock.isSet || !isClockSet()) return loaded;
    this.clock = readClock();
    return this.wasOffForABreak() ? { ...loaded, wasOffForABreak: true } : loaded;
  }

  /** It is saved with the time at work, which costs the card no write of its own. */
  keepShift(summary: ShiftSummary): void {
    if (this.keepsBaseline && summary.durationS > 0) this.unsavedShifts.set(summary.id, summary);
  }

  /** Takes in what a command has changed in the record, then stores the monitor's state. `timeS` is null at shutdown. */
  async sync({ snapshot, toSave }: CabOutput, timeS: number | null): Promise<void> {
    const clock = readClock();
    const { workedS } = snapshot.work;
    const hasJumped =
      clock.isSet !== this.saved.clock.isSet ||
      Math.abs(clock.offsetMs - this.saved.clock.offsetMs) > LEAST_JUMP_MS;
    const hasNews = hasJumped || workedS < this.saved.workedS || (await this.state.revision()) !== this.saved.revision;
    const isDue = workedS !== this.saved.workedS && (timeS ?? 0) - this.saved.atS >= SAVE_EVERY_S;
    if (timeS !== null && !hasNews && !isDue) return;
    // Work may go on until the next save. Storing that later time keeps a short power cut from counting as a break.
    const clockTime = new Date(Date.now() + (timeS === null ? 0 : 1000 * SAVE_EVERY_S)).toISOString();
    const shifts = [...this.unsavedShifts.values()];
    let written: DriverData | null = null;
    await this.state.update(async (stored) => {
      const isGone = (await this.state.revision()) === 'absent' && !isDeepStrictEqual(stored, this.lastStored);
      // A damaged record leaves a copy behind. An erased one must stay gone: the driver asked us to forget.
      this.isErased ||= isGone && (await this.state.copies()).length === 0;
      if (this.isErased) return null;
      if (!isGone && !isDeepStrictEqual(stored.baseline, this.lastStored.baseline))
        this.loaded = { baseline: stored.baseline };
      const wasHistoryErased = stored.erasedShiftId !== this.lastStored.erasedShiftId;
      this.lastStored = stored;
      const baseline = (this.keepsBaseline && !this.loaded && toSave.baseline) || stored.baseline;
      written = {
        version: baseline?.rest.breathsPerMin === undefined ? 1 : 2,
        baseline,
        ...withShifts(stored, wasHistoryErased ? [] : shifts),
        work: { workedS, clockTime, isClockSet: clock.isSet },
      };
      return written;
    });
    for (const shift of shifts)
      if (this.unsavedShifts.get(shift.id) === shift) this.unsavedShifts.delete(shift.id);
    // As it will be read back: a key whose value is undefined would make it look changed by somebody else.
    if (written) this.lastStored = JSON.parse(JSON.stringify(written));
    this.saved = { atS: timeS ?? 0, workedS, revision: await this.state.revision(), clock };
  }

  /**
   * A Pi wakes with the time at which it went off, and learns better only once it finds a network. So this
   * is asked again and again; while the clock claims less than a break, the work is taken to go on.
   */
  private wasOffForABreak(): boolean {
    const { work } = this.atStart;
    // From a clock that was not set to one that is, the gap is that clock's error as much as time off.
    if (work === null || (work.isClockSet === false && this.clock.isSet)) return false;
    return this.startedMs + this.clock.offsetMs - Date.parse(work.clockTime) >= 1000 * this.breaks.shortestS;
  }
}

/** The offset from the steady clock changes only when the wall clock is moved. */
function readClock(): { isSet: boolean; offsetMs: number } {
  return { isSet: isClockSet(), offsetMs: Date.now() - performance.now() };
}
