import type { HeartSignal } from '../base/heart-signal.js';
import type { Answer, MonitorEvent } from '../stress/monitor/events.js';
import { type Belt, withBelt } from '../stress/monitor/feeds/belt.js';
import type { Second } from '../stress/monitor/feeds/second.js';
import { secondsOf } from '../stress/monitor/feeds/seconds.js';
import { Seat } from './current-driver.js';
import { pace } from './pace.js';
import { type SinkSetup, Sinks } from './sinks.js';
import type { KeeperSetup } from './storage-sync.js';
import type { Uplink } from './uplink/uplink.js';

/** One second of the cab, once its alerts have gone out. */
export interface Moment {
  readonly second: Second;
  readonly events: readonly MonitorEvent[];
  readonly seat: Seat;
  readonly uplink: Uplink | null;
}

/** Someone who looks on and may answer for the driver, as the console page does. */
export interface Attendant {
  see(moment: Moment): void;
  takeAnswers(): readonly Answer[];
}

export interface CabSetup extends SinkSetup, KeeperSetup {
  readonly signal: HeartSignal;
  readonly belt?: Belt;
  /** Times real time; Infinity for as fast as it goes. */
  readonly speed: number;
  /** Hands over what the driver has answered since it was last asked. */
  readonly takeAnswers?: () => readonly Answer[];
  readonly attendant?: Attendant;
  /** Whether the ignition is off. */
  readonly isParked?: () => boolean;
  /** Called for each second of signal that has gone all the way through. */
  readonly onProgress?: () => void;
  readonly stop?: AbortSignal;
}

/** Wires a signal, the disk and the sinks around the monitor, and runs until the signal ends or `stop` fires. */
export async function runCab(setup: CabSetup): Promise<void> {
  const { signal, settings, attendant } = setup;
  const seconds = withBelt(secondsOf(signal, settings), setup.belt);
  const seat = await Seat.open(setup, signal.kind);
  const sinks = await Sinks.open(setup);
  let lastS = 0;
  try {
    for await (const second of pace(seconds, setup.speed, setup.stop)) {
      const ended = seat.handOver(lastS);
      if (ended) sinks.uplink?.changeDriver(seat.driver);
      const { monitor, keeper } = seat;
      const given = [...(setup.takeAnswers?.() ?? []), ...(attendant?.takeAnswers() ?? [])];
      const answers = given.map((answer) => monitor.answer(answer));
      for (const { disputed } of answers) if (disputed) keeper.retainDisputed(disputed);
      const events = [
        ...(ended ?? []),
        ...answers.flatMap((answer) => answer.events),
        ...sinks.takeDispatchWords().flatMap((word) => monitor.policy.hear(word)),
        ...monitor.step(second, setup.isParked?.()),
      ];
      sinks.deliver(second.timeS, events, monitor.display, monitor.policy.sound);
      if (attendant)
        sinks.guard('the console', () => attendant.see({ second, events, seat, uplink: sinks.uplink }));
      keeper.syncIfDue(monitor, second.timeS);
      setup.onProgress?.();
      lastS = second.timeS;
    }
  } finally {
    await Promise.all([seat.close(), sinks.close()]);
  }
}
