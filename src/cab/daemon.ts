import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import type { HeartSignal } from '../common/heart-signal.js';
import { idSchema } from '../common/names.js';
import { StressClassifier } from '../monitor/classifier.js';
import type { MonitorEvent } from '../monitor/events.js';
import { secondsOf } from '../monitor/feeds/seconds.js';
import type { CabDisplay, Indicator } from '../monitor/indicator.js';
import { Monitor } from '../monitor/monitor.js';
import type { Settings } from '../settings/schema.js';
import { loadCases } from '../storage/case-library.js';
import { DriverStore } from '../storage/driver-store.js';
import { Outbox } from '../uplink/outbox.js';
import type { Uplink } from '../uplink/uplink.js';
import { pace } from './pace.js';

const DRAIN_S = 5;

export interface CabSetup {
  readonly signal: HeartSignal;
  /** Times real time; Infinity for as fast as it goes. */
  readonly speed: number;
  readonly settings: Settings;
  readonly dataDir: string;
  /** Without one, nothing about the driver is stored. */
  readonly driver?: string;
  readonly indicators: readonly Indicator[];
  readonly onEvent: (event: MonitorEvent) => void;
  readonly warn: (message: string) => void;
  readonly stop?: AbortSignal;
}

/** Wires a signal and the sinks around the monitor, and runs until the signal ends or `stop` fires. */
export async function runCab(setup: CabSetup): Promise<void> {
  const { signal, settings, dataDir, driver, warn } = setup;
  const seconds = secondsOf(signal, settings);
  const driverStore = driver === undefined ? null : new DriverStore(dataDir, driver, warn);
  const monitor = new Monitor({
    settings,
    source: signal.kind,
    classifier: new StressClassifier(loadCases(settings.classifier.library), settings.classifier),
    storedBaseline: driverStore?.baseline ?? null,
    runId: randomBytes(8).toString('hex'),
  });
  /** A failing sink must never keep an alert from the others. */
  const guard = (sink: string, action: () => void): void => {
    try {
      action();
    } catch (error) {
      warn(`${sink} failed: ${(error as Error).message}`);
    }
  };

  const uplink = await connectUplink(setup);
  let shown: CabDisplay | null = null;
  try {
    for await (const second of pace(seconds, setup.speed, setup.stop)) {
      const events = monitor.step(second);
      const { display, baseline } = monitor;
      for (const event of events) guard('reporting an event', () => setup.onEvent(event));
      if (display.status !== shown?.status || display.alert !== shown.alert) {
        for (const indicator of setup.indicators)
          guard('an indicator', () => indicator.show(display, second.timeS));
        shown = display;
      }
      for (const event of events)
        if (event.type !== 'state') guard('the uplink', () => uplink?.forward(event));
      const { learned } = baseline;
      if (learned && driverStore?.baseline === null)
        guard('saving the baseline', () => driverStore.saveBaseline(learned));
    }
  } finally {
    await uplink?.close(DRAIN_S);
  }
}

async function connectUplink({ settings, dataDir, warn }: CabSetup): Promise<Uplink | null> {
  const { brokerUrl, password, outboxCapacity } = settings.uplink;
  if (brokerUrl === undefined) return null;
  const unit = settings.unit ?? idSchema.catch('cab').parse(hostname());
  // Loading the MQTT client takes longer than most commands run.
  const { Uplink } = await import('../uplink/uplink.js');
  return new Uplink({
    brokerUrl,
    unit,
    password,
    outbox: new Outbox(dataDir, unit, outboxCapacity, warn),
    warn,
  });
}
