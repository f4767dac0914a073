import { setTimeout } from 'node:timers/promises';
import type { FleetRig } from '../../rig/fleet.js';
import type { AlertLevel } from '../../src/base/names.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import type { AlertEvent } from '../../src/stress/monitor/events.js';
import { Outbox } from '../../src/unit/uplink/outbox.js';
import { Uplink } from '../../src/unit/uplink/uplink.js';

const LONGEST_WAIT_S = 300;

export interface BenchUnit {
  readonly outbox: Outbox;
  /** The cab's own uplink, on the cab's own outbox. */
  readonly connect: () => Uplink;
}

export async function enrollUnits(rig: FleetRig, names: readonly string[]): Promise<BenchUnit[]> {
  const passwords = await rig.enroll(names);
  const { brokerUrl, tls } = rig;
  const warn = (): void => {};
  return Promise.all(
    names.map(async (unit, i) => {
      const outbox = await Outbox.open(rig.dir, unit, 100_000, console.error);
      const setup = { ...DEFAULT_SETTINGS.uplink, brokerUrl, tls, unit, password: passwords[i], outbox };
      const connect = (): Uplink => {
        const uplink = new Uplink({ ...setup, onCommand: () => {}, warn });
        uplink.changeActivity('judging');
        return uplink;
      };
      return { outbox, connect };
    }),
  );
}

export function numbered(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, i) => `${prefix}-${i}`);
}

export function stressAlert(id: string, level: AlertLevel): AlertEvent {
  return { type: 'alert', timeS: 1, id, kind: 'stress', level };
}

export async function until(what: string, isDone: () => boolean | Promise<boolean>): Promise<void> {
  for (const startMs = performance.now(); !(await isDone()); await setTimeout(10))
    if (performance.now() - startMs > 1000 * LONGEST_WAIT_S) throw new Error(`Gave up waiting until ${what}`);
}
