import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Random } from '../../../src/io/simulator/random.js';
import { histogramMeasures, segmentMeasures } from '../../../src/signal/hrv/geometric.js';
import { fluctuationExponent, nonlinearMeasures } from '../../../src/signal/hrv/nonlinear.js';
import { allNormal, intervalsOf, repeat } from '../../support/intervals.js';
import { describeWithRecordings, recording } from '../../support/requirements.js';

it('gives DFA exponents of a half for white noise, and of one and a half for its running sum', () => {
  const random = new Random(1);
  const white = Array.from({ length: 20_000 }, () => random.normal());
  const walk = [0];
  for (const step of white) walk.push(walk.at(-1) + step);
  expect([white, walk].map((values) => fluctuationExponent(values, 16, 64))).toEqual([
    expect.closeTo(0.5, 1),
    expect.closeTo(1.5, 1),
  ]);
});

it('gives SDANN and the SDNN index worked out on paper, without a stub of a segment', () => {
  const about = (ms: number, by: number) => repeat([ms - by, ms + by], 150_000 / ms).flat();
  const beats = intervalsOf([...about(1000, 10), ...about(750, 30), ...about(500, 1).slice(0, 200)]).map(
    ({ endS, ms }) => ({ endS: endS - 0.01, ms }),
  );
  expect(segmentMeasures(beats)).toEqual({
    sdann: expect.closeTo(250 / Math.SQRT2, 6),
    sdnnIndex: expect.closeTo(20, 1),
  });
});

describeWithRecordings('on the reference series', () => {
  it('agrees with independent NumPy code', () => {
    const names = readdirSync(recording('hrv-reference'));
    expect(names.length).toBeGreaterThanOrEqual(6);
    for (const name of names) {
      const {
        beat_samples: beats,
        fs,
        scipy,
      } = JSON.parse(readFileSync(recording(`hrv-reference/${name}`), 'utf8'));
      const lengthsMs = beats.slice(1).map((sample, i) => (1000 * (sample - beats[i])) / fs);
      const expected = {
        sd1: scipy.SD1,
        sd2: scipy.SD2,
        sampEn: scipy.SampEn,
        dfaAlpha1: scipy.DFA_alpha1_4_16,
        triangularIndex: scipy.HTI,
        tinn: scipy.TINN,
      };
      const found = { ...nonlinearMeasures(allNormal(lengthsMs)), ...histogramMeasures(lengthsMs) };
      for (const [measure, value] of Object.entries(expected))
        expect(found[measure], `${name} ${measure}`).toBeCloseTo(value, 6);
    }
  });
});
