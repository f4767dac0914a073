import { InputError } from '../common/input-error.js';
import { collectIntervals } from '../monitor/feeds/seconds.js';
import type { Situation } from '../monitor/observer.js';
import { summariseSeries, type WindowFeatures } from '../monitor/window.js';
import type { Settings } from '../settings/schema.js';
import { driverState } from '../storage/driver-store.js';
import { dataDirFrom, type Flags, openSignal } from './options.js';
import { warn } from './output.js';

export interface SituationFlags extends Flags {
  readonly baseline?: string;
}

/** A recording beside its baseline, or the recording that holds too little to tell and why. */
export async function readSituation(
  path: string,
  flags: SituationFlags,
  settings: Settings,
): Promise<Situation | { unusable: string; reason: string }> {
  const summarise = async (recording: string): Promise<WindowFeatures | null> =>
    summariseSeries(await collectIntervals(await openSignal(recording, flags), settings), settings);
  const { leastSignalS, windowS } = settings.classifier;
  const reason = `too short or too noisy: it needs ${leastSignalS} s of normal heartbeats within ${windowS} s`;

  const baseline =
    flags.baseline === undefined ? await storedBaseline(flags) : { rest: await summarise(flags.baseline) };
  const features = await summarise(path);
  if (!features) return { unusable: path, reason };
  return baseline.rest
    ? { features, baseline: { ...baseline, rest: baseline.rest } }
    : { unusable: flags.baseline!, reason };
}

async function storedBaseline(flags: Flags): Promise<Situation['baseline']> {
  const stored = flags.driver && (await driverState(dataDirFrom(flags), flags.driver, warn).read()).baseline;
  if (!stored)
    throw new InputError(
      '--baseline',
      'give a recording of this person at rest, or a --driver who has a stored baseline',
    );
  return { rest: stored.rest, workMeanNN: stored.workMeanNN };
}
