import { expect, it } from 'vitest';
import { detect, f1Percent, score } from '../../../rig/scores/beats.js';
import { FixedDetector } from '../../../src/signal/ecg/fixed-detector.js';
import { ecgOf } from '../../support/ecg.js';

/** At 1 Hz the first three samples set the threshold: halfway from their mean, 2, to their maximum, 6. */
const beatsIn = (samples: number[]) => new FixedDetector(1).push(Float64Array.of(0, 6, 0, ...samples));

it('takes the first summit of each rise above the threshold, and announces it a sample later', () => {
  expect(beatsIn([0, 4, 0, 4.5, 7, 5, 9, 0, 4.1, 0])).toEqual([
    { timeS: 7, reportedS: 8, trusted: true },
    { timeS: 11, reportedS: 12, trusted: true },
  ]);
});

it('does not trust the first beat after missing samples', () => {
  expect(beatsIn([0, Number.NaN, 0, 5, 0, 5, 0]).map((beat) => beat.trusted)).toEqual([false, true]);
});

it('finds clean beats, and loses them all when the gain halves, as published', () => {
  const ecg = ecgOf();
  const after = (fromS: number) => ecg.beatsS.filter((timeS) => timeS > fromS);
  expect(f1Percent(score(detect(ecg, 'fixed'), after(3)))).toBe(100);
  const faded = { ...ecg, samples: ecg.samples.map((mv, i) => (i > 30 * 500 ? 0.4 * mv : mv)) };
  expect(score(detect(faded, 'fixed'), after(30)).matched).toBe(0);
});
