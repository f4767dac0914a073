import { randomBytes } from 'node:crypto';
import type { HeartSignal } from '../base/heart-signal.js';
import type { ShiftSummary } from '../base/shift-summary.js';
import { Cab } from '../stress/monitor/cab.js';
import type { Answer } from '../stress/monitor/events.js';
import { type Belt, withBelt } from '../stress/monitor/feeds/belt.js';
import { type ContextSource, withContext } from '../stress/monitor/feeds/context.js';
import type { Second } from '../stress/monitor/feeds/second.js';
import { type LiveIntervals, secondsOf } from '../stress/monitor/feeds/seconds.js';
import type { CabOutput } from '../stress/monitor/step.js';
import { CurrentDriver } from './current-driver.js';
import { pace } from './pace.js';
import { type SinkSetup, Sinks } from './sinks.js';
import type { StorageSetup } from './storage-sync.js';
import type { Uplink } from './uplink/uplink.js';

/** One second of the cab, once its alerts have gone out. */
export interface CabUpdate extends CabOutput {
  readonly second: Second;
  readonly current: CurrentDriver;
  readonly uplink: Uplink | null;
}

/** Follows the monitor and may pass on the driver's answers, as the console page does. */
export interface CabListener {
  update(update: CabUpdate): void;
  takeAnswers(): readonly Answer[];
}

export interface CabSetup extends SinkSetup, StorageSetup {
  readonly signal: HeartSignal | LiveIntervals;
  readonly belt?: Belt;
  readonly context?: ContextSource;
  /** Times real time; Infinity for as fast as it goes. */
  readonly speed: number;
  /** Hands over what the driver has answered since it was last asked. */
  readonly takeAnswers?: () => readonly Answer[];
  readonly listener?: CabListener;
  /** Hands over, once, who the sensor says is driving in place of this driver. */
  readonly takeSignIn?: (driver: string | undefined) => { driver: string | undefined } | null;
  /** Called for each second of signal that has gone all the way through. */
  readonly onProgress?: () => void;
  readonly stop?: AbortSignal;
}

/** Wires a signal, the disk and the sinks around the cab, and runs until the signal ends or `stop` fires. */
export async function runCab(setup: CabSetup): Promise<ShiftSummary> {
  const { signal, settings, listener } = setup;
  const seconds = withContext(withBelt(secondsOf(signal, settings), setup.belt), setup.context);
  const current = await CurrentDriver.open(setup);
  const alertIdPrefix = randomBytes(8).toString('hex');
  const cab = new Cab({ settings, source: signal.kind, alertIdPrefix, signIn: current.signIn });
  const sinks = await Sinks.open({ ...setup, driver: current.driver });
  try {
    for await (const second of pace(seconds, setup.speed, setup.stop)) {
      const offer = setup.takeSignIn?.(current.driver);
      if (offer) current.offerTo(offer.driver);
      const input = {
        second,
        answers: [...(setup.takeAnswers?.() ?? []), ...(listener?.takeAnswers() ?? [])],
        dispatchWords: sinks.takeDispatchWords(),
        ...current.takeInput(),
      };
      const output = cab.step(input);
      if (input.signIn) sinks.uplink?.changeDriver(current.driver);
      sinks.deliver(second.timeS, output);
      current.keep(second.timeS, output);
      sinks.guard('the console', () =>
        listener?.update({ ...output, second, current, uplink: sinks.uplink }),
      );
      setup.onProgress?.();
    }
  } finally {
    await Promise.all([current.close(), sinks.close()]);
  }
  return current.log.summary;
}
