import { randomBytes } from 'node:crypto';
import type { HeartSignal } from '../base/heart-signal.js';
import { reasonOf } from '../base/input-error.js';
import { chosenDriverState } from '../io/storage/driver-store.js';
import type { PolicyEvent } from '../stress/monitor/events.js';
import { Monitor, type MonitorSetup } from '../stress/monitor/monitor.js';
import { type StorageSetup, StorageSync } from './storage-sync.js';

interface LoadedDriver {
  readonly driver: string | undefined;
  readonly storage: StorageSync;
  readonly recalled: Pick<MonitorSetup, 'classifier' | 'storedBaseline' | 'workedS'>;
}

/** Who drives, with their monitor. A change is prepared in the background, so no alert waits for the disk. */
export class CurrentDriver {
  monitor: Monitor;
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
    const { storage, monitor } = this;
    [this.loaded, this.next] = [this.next, null];
    this.monitor = this.newMonitor(timeS);
    this.inTurn(() => storage.close(monitor));
    return monitor.policy.clearAll();
  }

  async close(): Promise<void> {
    await this.changing;
    await this.storage.close(this.monitor);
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
