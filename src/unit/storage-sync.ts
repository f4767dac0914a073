import type { ShiftSummary } from '../base/shift-summary.js';
import { CaseStore, newCaseId, UNNAMED_PERSON } from '../io/storage/case-store.js';
import { driverState } from '../io/storage/driver-store.js';
import type { Library } from '../stress/monitor/classifier/model.js';
import type { WindowCase } from '../stress/monitor/classifier/window-case.js';
import type { WindowWithBaseline } from '../stress/monitor/observer.js';
import type { CabInput, CabOutput, SignIn } from '../stress/monitor/step.js';
import type { CabClock } from './cab-clock.js';
import { DriverMemory } from './driver-memory.js';
import type { ShiftLog } from './shift-log.js';

/** How soon the monitor sees what a command has changed on disk. */
const SYNC_EVERY_S = 60;
/** However fast a replay runs, the disk is not synced more often. */
const LEAST_SYNC_GAP_MS = 250;

export interface StorageSetup {
  readonly dataDir: string;
  readonly driver?: string;
  readonly clock: CabClock;
  /** Whether an unnamed driver's shift and time at work, and the choice of a driver, are kept. A casual replay keeps neither. */
  readonly keepsUnnamedWork: boolean;
  readonly warn: (message: string) => void;
}

/** Keeps a running monitor and the disk in step, in the background: no alert waits for a lock. */
export class StorageSync {
  private answered: WindowCase[] = [];
  private latest: CabOutput | null = null;
  private changedLibrary: Library | null = null;
  private casesRevision: string | null = null;
  private syncing: Promise<void> | null = null;
  private syncedAtS = 0;
  private syncedAtMs = 0;

  private constructor(
    private readonly setup: StorageSetup,
    private readonly cases: CaseStore,
    private readonly memory: DriverMemory | null,
  ) {}

  /** A file that cannot be read is reported and left alone. The cab is monitored all the same. */
  static async open(setup: StorageSetup): Promise<StorageSync> {
    const { dataDir, driver, warn } = setup;
    const cases = new CaseStore(dataDir, warn);
    if (driver === undefined && !setup.keepsUnnamedWork) return new StorageSync(setup, cases, null);
    const state = driverState(dataDir, driver, warn);
    const stored = await state.read().catch((error: Error) => warn(`${error.message}; going on without it`));
    return new StorageSync(
      setup,
      cases,
      stored ? new DriverMemory(state, stored, driver !== undefined) : null,
    );
  }

  /** False also once the driver has been erased. */
  get keepsDriver(): boolean {
    return this.memory?.isErased === false;
  }

  async recall(): Promise<SignIn> {
    return { driver: this.setup.driver, library: await this.loadLibrary(), ...this.memory?.signIn };
  }

  shiftWith(id: string): ShiftSummary | undefined {
    return this.memory?.shiftWith(id);
  }

  /** What has changed on disk since this was last asked. */
  takeLoaded(): CabInput['loaded'] {
    const [library, loaded] = [this.changedLibrary, this.memory?.takeLoaded()];
    this.changedLibrary = null;
    return library ? { ...loaded, library } : loaded;
  }

  /** The driver's answer is one side of the story, so it waits for review. */
  retainAnswered(window: WindowWithBaseline, wasRight: boolean): void {
    this.answered.push({
      kind: 'window',
      id: newCaseId(),
      person: this.setup.driver ?? UNNAMED_PERSON,
      source: 'a stress alert in the cab',
      label: wasRight ? 'high' : 'medium',
      labelledBy: `the driver, who answered "${wasRight ? 'the alert was right' : 'I am fine'}"`,
      status: 'pending',
      ...window,
    });
    this.syncSoon();
  }

  /** A shift that has ended. */
  keepShift(summary: ShiftSummary): void {
    this.memory?.keepShift(summary);
  }

  /** For when the cases or the driver's baseline are known to have changed. */
  syncSoon(): void {
    this.syncedAtS = -Infinity;
  }

  keep(timeS: number, output: CabOutput, log: ShiftLog): void {
    this.latest = output;
    if (this.syncing || timeS - this.syncedAtS < SYNC_EVERY_S) return;
    if (performance.now() - this.syncedAtMs < LEAST_SYNC_GAP_MS) return;
    this.syncedAtS = timeS;
    this.syncing = this.sync(log, timeS).then(() => {
      this.syncing = null;
      this.syncedAtMs = performance.now();
    });
  }

  async close(log: ShiftLog): Promise<void> {
    await this.syncing;
    await this.sync(log, null);
  }

  /** What fails is reported, and tried again the next time. `timeS` is null at shutdown. */
  private async sync(log: ShiftLog, timeS: number | null): Promise<void> {
    const report = (error: Error): void => this.setup.warn(error.message);
    this.memory?.keepShift(log.summary);
    if (this.latest) await this.memory?.sync(this.latest, this.setup.clock, timeS).catch(report);
    await this.syncCases().catch(report);
  }

  private async syncCases(): Promise<void> {
    const unsaved = [...this.answered];
    if (unsaved.length > 0 && !this.memory?.isErased) await this.cases.add(unsaved);
    this.answered = this.answered.slice(unsaved.length);
    if ((await this.cases.revision()) !== this.casesRevision) this.changedLibrary = await this.loadLibrary();
  }

  private async loadLibrary(): Promise<Library> {
    this.casesRevision = await this.cases.revision();
    return this.cases.read().catch((error: Error) => {
      this.setup.warn(`${error.message}; going on with the shipped cases alone`);
      return this.cases.shippedOnly();
    });
  }
}
