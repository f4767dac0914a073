import { join } from 'node:path';
import { reasonOf } from '../base/input-error.js';
import { holdLock } from '../io/storage/lock.js';
import { type SavedShift, SavedShiftFiles } from '../io/storage/saved-shift.js';
import type { CabInput, CabOutput } from '../stress/monitor/step.js';
import { stampOf } from '../stress/monitor/time-off.js';
import type { CurrentDriver } from './current-driver.js';
import type { StorageSetup } from './storage-sync.js';

/** Besides each alert, answer and sign-in. A power cut loses at most this much of what was counted. */
const SAVE_EVERY_S = { strained: 120, calm: 600 };

/** Carries the running shift over a restart. It writes in the background, and only the latest state. */
export class ShiftMemory {
  private latest: CabOutput | null = null;
  private savedAtS = -Infinity;
  private hasNews = false;
  private saving: Promise<void> | null = null;

  private constructor(
    private readonly setup: StorageSetup,
    private readonly current: CurrentDriver,
    private readonly files: SavedShiftFiles,
    private readonly unlock: () => Promise<void>,
    public saved: SavedShift | undefined,
  ) {}

  /** Null if the shift is not to be kept, or cannot be. The cab is monitored all the same. */
  static async open(setup: StorageSetup, current: CurrentDriver): Promise<ShiftMemory | null> {
    if (!current.storage.keepsDriver && !setup.keepsUnnamedWork) return null;
    const files = new SavedShiftFiles(setup.dataDir);
    try {
      const unlock = await holdLock(join(files.folder, 'lock'));
      return new ShiftMemory(setup, current, files, unlock, await files.read());
    } catch (error) {
      setup.warn(`${reasonOf(error)}; this shift would not go on after a restart`);
      return null;
    }
  }

  keep({ second, clock, answers = [] }: CabInput, output: CabOutput): void {
    const { events, snapshot } = output;
    this.hasNews ||=
      clock !== undefined ||
      answers.length > 0 ||
      events.some(({ type }) => type !== 'state') ||
      snapshot.work.workedS < (this.latest?.snapshot.work.workedS ?? 0) ||
      (!this.current.storage.keepsDriver && this.saved?.cab.driver !== undefined);
    this.latest = output;
    const isStrained = snapshot.strainS > 0 || snapshot.display.alert !== null;
    const everyS = isStrained ? SAVE_EVERY_S.strained : SAVE_EVERY_S.calm;
    const isDue = second.timeS - this.savedAtS >= Math.min(everyS, this.saved?.cab.nextSaveS || everyS);
    if (this.saving || !(this.hasNews || isDue)) return;
    [this.savedAtS, this.hasNews] = [second.timeS, false];
    this.saving = this.save(output, everyS).then(() => {
      this.saving = null;
    });
  }

  async close(): Promise<void> {
    await this.saving;
    if (this.latest) await this.save(this.latest, 0);
    await this.unlock().catch(() => null);
  }

  private async save({ toSave }: CabOutput, nextSaveS: number): Promise<void> {
    const { log, storage } = this.current;
    const driver = storage.keepsDriver ? toSave.driver : undefined;
    const cab = { ...stampOf(this.setup.clock.now), nextSaveS, machine: toSave.machine, driver };
    const last = this.saved;
    this.saved = { shiftId: log.id, cab };
    try {
      await this.files.write(this.saved);
      // The other file still holds the last driver's shift.
      if (last?.cab.driver && (!driver || last.shiftId !== log.id)) await this.files.write(this.saved);
    } catch (error) {
      this.setup.warn(`${this.files.folder}: cannot be written (${reasonOf(error)})`);
    }
  }
}
