import { randomBytes } from 'node:crypto';
import type { HeartSignal } from '../base/heart-signal.js';
import { reasonOf } from '../base/input-error.js';
import type { PolicyEvent } from '../stress/monitor/events.js';
import { Monitor, type MonitorSetup } from '../stress/monitor/monitor.js';
import { Keeper, type KeeperSetup } from './storage-sync.js';

interface Occupant {
  readonly driver: string | undefined;
  readonly keeper: Keeper;
  readonly recalled: Pick<MonitorSetup, 'classifier' | 'storedBaseline' | 'workedS'>;
}

/** Who drives, with their monitor. A change is prepared in the background, so no alert waits for the disk. */
export class Seat {
  monitor: Monitor;
  private next: Occupant | null = null;
  private changing: Promise<void> = Promise.resolve();

  private constructor(
    private readonly setup: KeeperSetup,
    private readonly source: HeartSignal['kind'],
    private occupant: Occupant,
  ) {
    this.monitor = this.newMonitor(0);
  }

  static async open(setup: KeeperSetup, source: HeartSignal['kind']): Promise<Seat> {
    return new Seat(setup, source, await occupantFor(setup));
  }

  get driver(): string | undefined {
    return this.occupant.driver;
  }

  get keeper(): Keeper {
    return this.occupant.keeper;
  }

  /** Takes effect at a later `handOver`. */
  offerTo(driver: string | undefined): void {
    this.inTurn(async () => {
      this.next = null;
      if (driver !== this.driver) this.next = await occupantFor({ ...this.setup, driver });
    });
  }

  /** If another driver is ready to take over, returns the events that end the last one's alerts. */
  handOver(timeS: number): PolicyEvent[] | null {
    if (!this.next) return null;
    const { keeper, monitor } = this;
    [this.occupant, this.next] = [this.next, null];
    this.monitor = this.newMonitor(timeS);
    this.inTurn(() => keeper.close(monitor));
    return monitor.policy.clearAll();
  }

  async close(): Promise<void> {
    await this.changing;
    await this.keeper.close(this.monitor);
  }

  /** A driver who returns must find what was saved when they left. */
  private inTurn(step: () => Promise<void>): void {
    this.changing = this.changing.then(step).catch((error: unknown) => this.setup.warn(reasonOf(error)));
  }

  private newMonitor(startS: number): Monitor {
    const { setup, source, occupant } = this;
    const runId = randomBytes(8).toString('hex');
    return new Monitor({ settings: setup.settings, source, runId, startS, ...occupant.recalled });
  }
}

async function occupantFor(setup: KeeperSetup): Promise<Occupant> {
  const keeper = await Keeper.open(setup);
  return { driver: setup.driver, keeper, recalled: await keeper.recall() };
}
