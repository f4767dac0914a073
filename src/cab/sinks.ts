import { hostname } from 'node:os';
import { idSchema } from '../common/names.js';
import type { MonitorEvent } from '../monitor/events.js';
import type { CabDisplay, Indicator } from '../monitor/indicator.js';
import type { Sound } from '../monitor/policy/buzzer.js';
import type { Settings } from '../settings/schema.js';
import { Outbox } from '../uplink/outbox.js';
import type { Uplink } from '../uplink/uplink.js';

const DRAIN_S = 5;

export interface SinkSetup {
  readonly settings: Settings;
  readonly dataDir: string;
  readonly indicators: readonly Indicator[];
  readonly onEvent: (event: MonitorEvent) => void;
  readonly warn: (message: string) => void;
}

/** Everywhere that the monitor's results go. One that fails never keeps an alert from the others. */
export class Sinks {
  private shown: CabDisplay | null = null;

  private constructor(
    private readonly setup: SinkSetup,
    private readonly uplink: Uplink | null,
  ) {}

  static async open(setup: SinkSetup): Promise<Sinks> {
    const { settings, dataDir, warn } = setup;
    const { brokerUrl, password, outboxCapacity } = settings.uplink;
    if (brokerUrl === undefined) return new Sinks(setup, null);
    const unit = settings.unit ?? idSchema.catch('cab').parse(hostname());
    const outbox = new Outbox(dataDir, unit, outboxCapacity, warn);
    // Loading the MQTT client takes longer than most commands run.
    const { Uplink } = await import('../uplink/uplink.js');
    return new Sinks(setup, new Uplink({ brokerUrl, unit, password, outbox, warn }));
  }

  /** The cab comes before the uplink, which has to wait for the disk. */
  deliver(timeS: number, events: readonly MonitorEvent[], display: CabDisplay, sound: Sound | null): void {
    for (const event of events) this.guard('reporting an event', () => this.setup.onEvent(event));
    const changed = display.status !== this.shown?.status || display.alert !== this.shown.alert;
    this.shown = display;
    for (const indicator of this.setup.indicators) {
      if (changed) this.guard('a light', () => indicator.show(display, timeS));
      if (sound) this.guard('the buzzer', () => indicator.sound(sound, timeS));
    }
    for (const event of events)
      if (event.type !== 'state') this.guard('the uplink', () => this.uplink?.forward(event));
  }

  async close(): Promise<void> {
    await this.uplink?.close(DRAIN_S);
  }

  private guard(sink: string, action: () => void): void {
    try {
      action();
    } catch (error) {
      this.setup.warn(`${sink} failed: ${(error as Error).message}`);
    }
  }
}
