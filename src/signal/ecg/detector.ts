import { InputError } from '../../base/input-error.js';
import type { Settings } from '../../base/settings/schema.js';
import { AdaptiveDetector } from './adaptive/detector.js';
import type { BeatDetector } from './beat.js';
import { FixedDetector } from './fixed-detector.js';

/** A QRS complex lasts under 0.1 s, so slower sampling can miss its peak. */
export const LOWEST_RATE_HZ = 80;
export const HIGHEST_RATE_HZ = 20_000;

export function createDetector(
  { sampleRateHz, origin }: { sampleRateHz: number; origin: string },
  settings: Settings['ecg'],
): BeatDetector {
  const rate = `${Number(sampleRateHz.toPrecision(4))} Hz`;
  if (sampleRateHz < LOWEST_RATE_HZ) {
    throw new InputError(
      origin,
      `a sample rate of ${rate} is too low to find heartbeats, which needs ${LOWEST_RATE_HZ} Hz or more; ` +
        'if the recording has a heart-rate channel, pick it with --channel',
    );
  }
  if (sampleRateHz > HIGHEST_RATE_HZ) {
    throw new InputError(origin, `a sample rate of ${rate} is above the limit of ${HIGHEST_RATE_HZ} Hz`);
  }
  return settings.detector === 'fixed' ? new FixedDetector(sampleRateHz) : new AdaptiveDetector(sampleRateHz);
}
