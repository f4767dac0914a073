import type { SimulatedDriver } from './ecg.js';
import type { Phase } from './script.js';

export interface NarratedPhase extends Phase {
  readonly story: string;
}

export const AT_REST = { heartRateBpm: 66, sinusArrhythmiaMs: 45, breathsPerMin: 13, noiseMv: 0.01 };
export const WORKING = { heartRateBpm: 71, sinusArrhythmiaMs: 33, breathsPerMin: 16, noiseMv: 0.05 };
export const STRESSED = { heartRateBpm: 92, sinusArrhythmiaMs: 10, breathsPerMin: 21, noiseMv: 0.07 };

export const DEMO_SHIFT: readonly NarratedPhase[] = [
  { ...AT_REST, durationS: 600, story: 'checks the machine and waits for the first truck' },
  { ...WORKING, durationS: 360, story: 'loads gravel at an even pace' },
  { ...WORKING, durationS: 60, looseElectrode: true, story: 'knocks an electrode loose' },
  { ...WORKING, durationS: 180, story: 'presses it back on' },
  { ...STRESSED, durationS: 1080, story: 'has trucks queueing and people on foot behind the loader' },
  { ...AT_REST, durationS: 420, story: 'takes a break' },
];

export const DEMO_DRIVER: SimulatedDriver = { script: DEMO_SHIFT, seed: 2012, sampleRateHz: 500 };

/** Someone who follows the six steps of the stress profile. */
export const PROFILE_DRIVER: SimulatedDriver = {
  seed: 2010,
  sampleRateHz: 500,
  script: [
    { ...AT_REST, durationS: 180 },
    { ...AT_REST, durationS: 120, sinusArrhythmiaMs: 110, breathsPerMin: 6 },
    { ...STRESSED, durationS: 240, heartRateBpm: 80, noiseMv: AT_REST.noiseMv },
    { ...AT_REST, durationS: 120 },
    { ...STRESSED, durationS: 120 },
    { ...AT_REST, durationS: 120 },
  ],
};
