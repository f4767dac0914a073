import { measureRecording, type RecordingMeasurement, type Unusable } from '../analysis/measurement.js';
import { InputError } from '../base/input-error.js';
import type { Settings } from '../base/settings/schema.js';
import { driverState } from '../io/storage/driver-store.js';
import { type Reference, referenceOf } from '../stress/monitor/baseline/driver-baseline.js';
import { dataDirFrom, type Flags } from './options.js';
import { warn } from './output.js';
import { progressBar } from './progress.js';
import { readOptionsFrom } from './recordings.js';

export interface MeasurementFlags extends Flags {
  readonly baseline?: string;
}

/** Measures a recording beside `--baseline`, or else beside the stored baseline of `--driver`. */
export async function readMeasurement(
  path: string,
  flags: MeasurementFlags,
  settings: Settings,
  withGroups: boolean,
): Promise<RecordingMeasurement | Unusable> {
  return measureRecording(path, flags.baseline ?? (await storedBaseline(flags)), {
    settings,
    withGroups,
    readOptionsFor: (recording) => ({ ...readOptionsFrom(flags), onProgress: progressBar(recording) }),
  });
}

async function storedBaseline(flags: Flags): Promise<Reference> {
  const stored = flags.driver && (await driverState(dataDirFrom(flags), flags.driver, warn).read()).baseline;
  if (!stored)
    throw new InputError(
      '--baseline',
      'give a recording of this person at rest, or a --driver who has a stored baseline',
    );
  return referenceOf(stored);
}
