import { measure } from '../analysis/group-cases.js';
import type { Measures } from '../base/feature-groups.js';
import { InputError } from '../base/input-error.js';
import type { Settings } from '../base/settings/schema.js';
import { driverState } from '../io/storage/driver-store.js';
import type { WindowCase } from '../stress/monitor/classifier/window-case.js';
import { collectIntervals } from '../stress/monitor/feeds/seconds.js';
import { summariseSeries, type WindowFeatures } from '../stress/monitor/window.js';
import { dataDirFrom, type Flags, openRecorded, openSignal } from './options.js';
import { warn } from './output.js';

export interface MeasurementFlags extends Flags {
  readonly baseline?: string;
}

export type RecordingMeasurement = Pick<WindowCase, 'features' | 'measures' | 'baseline'>;

/** A recording beside its baseline, or the recording that holds too little to tell and why. The groups take longer. */
export async function readMeasurement(
  path: string,
  flags: MeasurementFlags,
  settings: Settings,
  withGroups: boolean,
): Promise<RecordingMeasurement | { unusable: string; reason: string }> {
  const summarise = async (
    recording: string,
  ): Promise<{ features: WindowFeatures | null; measures?: Measures }> => {
    if (!withGroups)
      return {
        features: summariseSeries(
          await collectIntervals(await openSignal(recording, flags), settings),
          settings,
        ),
      };
    const recorded = await openRecorded(recording, flags, settings);
    return {
      features: recorded.heart && summariseSeries(recorded.heart, settings),
      measures: measure(recorded, settings),
    };
  };
  const { leastSignalS, windowS } = settings.classifier;
  const reason = `too short or too noisy: it needs ${leastSignalS} s of normal heartbeats within ${windowS} s`;

  const { features: rest, ...more } =
    flags.baseline === undefined ? await storedBaseline(flags) : await summarise(flags.baseline);
  const { features, measures } = await summarise(path);
  if (!features) return { unusable: path, reason };
  return rest ? { features, measures, baseline: { rest, ...more } } : { unusable: flags.baseline!, reason };
}

async function storedBaseline(flags: Flags): Promise<{ features: WindowFeatures; workMeanNN?: number }> {
  const stored = flags.driver && (await driverState(dataDirFrom(flags), flags.driver, warn).read()).baseline;
  if (!stored)
    throw new InputError(
      '--baseline',
      'give a recording of this person at rest, or a --driver who has a stored baseline',
    );
  return { features: stored.rest, workMeanNN: stored.workMeanNN };
}
