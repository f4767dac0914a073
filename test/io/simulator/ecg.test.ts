import { expect, it } from 'vitest';
import { ecgOf, RESTING } from '../../support/ecg.js';

it('repeats itself for the same seed only', () => {
  expect(ecgOf({ seed: 1 }).samples).toEqual(ecgOf({ seed: 1 }).samples);
  expect(ecgOf({ seed: 1 }).samples).not.toEqual(ecgOf({ seed: 2 }).samples);
});

it('puts an R wave of about a millivolt on each beat, at the scripted rate', () => {
  const { samples, beatsS, sampleRateHz } = ecgOf({
    script: [{ ...RESTING, durationS: 120, heartRateBpm: 90 }],
  });
  expect(Math.abs(beatsS.length - 180)).toBeLessThan(5);
  for (const timeS of beatsS)
    expect(Math.abs(samples[Math.round(timeS * sampleRateHz)]! - 1)).toBeLessThan(0.3);
});
