import { expect, it } from 'vitest';
import * as library from '../src/index.js';
import { ecgOf, RESTING } from './support/ecg.js';

const { createBeatDetector, createRetriever, hrvOfBeats, hrvOfIntervals, InputError } = library;

it('exports what has been promised, and no more', () => {
  expect(Object.keys(library).sort()).toEqual([
    'InputError',
    'createBeatDetector',
    'createRetriever',
    'hrvOfBeats',
    'hrvOfIntervals',
  ]);
});

it('goes from samples to HRV', () => {
  const { samples } = ecgOf({
    sampleRateHz: 250,
    script: [{ ...RESTING, heartRateBpm: 60, durationS: 120 }],
  });
  const detector = createBeatDetector({ sampleRateHz: 250 });
  expect(hrvOfBeats([...detector.push(samples), ...detector.finish()])).toMatchObject({
    meanNN: expect.closeTo(1000, -1.5),
    ulf: null,
  });
});

it('measures a list of intervals', () => {
  expect(hrvOfIntervals(Array.from({ length: 100 }, (_, i) => (i % 2 ? 810 : 790)))).toMatchObject({
    meanNN: 800,
    rmssd: 20,
  });
  expect(hrvOfIntervals([])).toMatchObject({ meanNN: null, reasons: { meanNN: expect.any(String) } });
});

it('retrieves the nearest cases, with what made them near', () => {
  const cases = [0, 4, 10].map((x) => ({ id: `${x}`, person: 'p', label: 'a', features: { x, y: -x } }));
  expect(createRetriever(cases, { x: 3, y: 1 })({ x: 3, y: Number.NaN }, 2)).toMatchObject([
    { case: { id: '4' }, similarity: expect.closeTo(0.9), features: [{ name: 'x', weight: 1 }] },
    { case: { id: '0' }, similarity: expect.closeTo(0.7) },
  ]);
});

it.each([
  () => createBeatDetector({ sampleRateHz: 10 }),
  () => createBeatDetector({}),
  () => hrvOfIntervals([800, Number.NaN]),
  () => hrvOfIntervals([800, 1e12]),
  () =>
    hrvOfBeats([
      { timeS: 2, trusted: true },
      { timeS: 1, trusted: true },
    ]),
  () => createRetriever([], { x: -1 }),
])('refuses bad input: %s', (call) => {
  expect(call).toThrow(InputError);
});

it('names a wrong unit as the reason for no measures', () => {
  expect(hrvOfIntervals(Array(100).fill(0.8)).reasons.meanNN).toContain('in seconds; give milliseconds');
  const beats = Array.from({ length: 100 }, (_, i) => ({ timeS: 800 * i, trusted: true }));
  expect(hrvOfBeats(beats).reasons.meanNN).toContain('give timeS in seconds');
});

it('names a misspelt feature, and bears with one that these cases lack', () => {
  const cases = [1, 2].map((x) => ({
    id: `${x}`,
    person: 'p',
    label: 'a',
    features: { meanNN: x, rmssd: x },
  }));
  expect(() => createRetriever(cases, { rmsd: 1 })).toThrow('weights.rmsd: no case has this feature');
  expect(() => createRetriever(cases, { meanNn: 1, rmssd: 1 })).toThrow('weights.meanNn');
  expect(() => createRetriever(cases, { rmssd: 1 })({ RMSSD: 1 }, 1)).toThrow('query.RMSSD');
  expect(createRetriever(cases, { rmssd: 1, lf: 1 })({ rmssd: 1 }, 1)).toHaveLength(1);
});
