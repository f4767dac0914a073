import { randomBytes } from 'node:crypto';
import type { HeartSignal } from '../base/heart-signal.js';
import { reasonOf } from '../base/input-error.js';
import { chosenDriverState } from '../io/storage/driver-store.js';
import { dropOldShifts } from '../io/storage/shift-history.js';
import type { MonitorEvent, PolicyEvent } from '../stress/monitor/events.js';
import { Monitor, type MonitorSetup } from '../stress/monitor/monitor.js';
import type { Measurement } from '../stress/monitor/observer.js';
import { ShiftLog } from './shift-log.js';
import { type StorageSetup, StorageSync } from './storage-sync.js';

interface LoadedDriver {
  readonly driver: string | undefined;
  readonly storage: StorageSync;
  readonly recalled: Pick<MonitorSetup, 'classifier' | 'storedBaseline' | 'workedS'>;
}

/** Who drives, with their monitor. A change is prepared in the background, so no alert waits for the disk. */
export class CurrentDriver {
  monitor: Monitor;
  log = new ShiftLog(0);
  private next: LoadedDriver | null = null;
  private changing: Promise<void> = Promise.resolve();

  private constructor(
    private readonly setup: StorageSetup,
    private readonly source: HeartSignal['kind'],
    private loaded: LoadedDriver,
  ) {
    this.monitor = this.newMonitor(0);
  }

  static async open(setup: StorageSetup, source: HeartSignal['kind']): Promise<CurrentDriver> {
    // A file that cannot be read is reported when its driver is loaded.
    await dropOldShifts(setup.dataDir, setup.warn).catch(() => null);
    const driver = setup.driver ?? (await lastChosen(setup));
    return new CurrentDriver(setup, source, await loadDriver({ ...setup, driver }));
  }

  get driver(): string | undefined {
    return this.loaded.driver;
  }

  get storage(): StorageSync {
    return this.loaded.storage;
  }

  /** Takes effect at a later `handOver`. */
  offerTo(driver: string | undefined): void {
    this.inTurn(async () => {
      this.next = null;
      if (driver !== this.driver) this.next = await loadDriver({ ...this.setup, driver });
      const { keepsUnnamedWork, dataDir, warn } = this.setup;
      if (keepsUnnamedWork) await chosenDriverState(dataDir, warn).update(() => ({ version: 1, driver }));
    });
  }

  /** If another driver is ready to take over, returns the events that end the last one's alerts. */
  handOver(timeS: number): PolicyEvent[] | null {
    if (!this.next) return null;
    const { storage, monitor, log } = this;
    // The next driver has no business with the last one's shift.
    this.log = new ShiftLog(timeS);
    [this.loaded, this.next] = [this.next, null];
    this.monitor = this.newMonitor(timeS);
    this.inTurn(() => storage.close(monitor, log));
    return monitor.policy.clearAll();
  }

  /** Takes each second's events. On a unit that stays on, the next shift begins when work does. */
  note(events: readonly MonitorEvent[], timeS: number): void {
    const { log, monitor, storage } = this;
    for (const event of events) log.add(event, monitor);
    if (log.isOver && !monitor.policy.work.isOnBreak) {
      storage.keepShift(log.summary);
      this.log = new ShiftLog(timeS, log.raised);
    }
    storage.syncIfDue(monitor, this.log, timeS);
  }

  /** The driver's word on a stress alert, with the window that was called high. */
  review(wasRight: boolean, measurement: Measurement): void {
    this.log.answer(wasRight);
    this.storage.retainAnswered(measurement, wasRight);
  }

  async close(): Promise<void> {
    await this.changing;
    await this.storage.close(this.monitor, this.log);
  }

  /** A driver who returns must find what was saved when they left. */
  private inTurn(step: () => Promise<void>): void {
    this.changing = this.changing.then(step).catch((error: unknown) => this.setup.warn(reasonOf(error)));
  }

  private newMonitor(startS: number): Monitor {
    const { setup, source, loaded } = this;
    const runId = randomBytes(8).toString('hex');
    const isUnnamed = loaded.driver === undefined;
    return new Monitor({ settings: setup.settings, source, runId, startS, isUnnamed, ...loaded.recalled });
  }
}

async function lastChosen({ keepsUnnamedWork, dataDir, warn }: StorageSetup): Promise<string | undefined> {
  if (!keepsUnnamedWork) return undefined;
  const chosen = await chosenDriverState(dataDir, warn)
    .read()
    .catch((error: Error) => warn(`${error.message}; going on with an unnamed driver`));
  return chosen?.driver;
}

async function loadDriver(setup: StorageSetup): Promise<LoadedDriver> {
  const storage = await StorageSync.open(setup);
  return { driver: setup.driver, storage, recalled: await storage.recall() };
}
