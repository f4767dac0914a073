import fc from 'fast-check';
import { expect, it } from 'vitest';
import { beatsOf, corrected, withCorrection } from '../../src/analysis/corrections.js';
import { correctionsText, countCorrections } from '../../src/base/marks.js';
import { intervalsBetween } from '../../src/signal/ecg/intervals.js';
import { intervalsOf } from '../support/intervals.js';

const ofIntervals = (lengthsMs: number[], source = 'intervals') => ({
  heart: { source, durationS: 100, intervals: intervalsOf(lengthsMs) },
});
const ofEcg = (timesS: number[], doubtfulS: number[] = []) => {
  const beats = timesS.map((timeS) => ({ timeS, trusted: !doubtfulS.includes(timeS) }));
  return { heart: { source: 'ecg', durationS: 100, intervals: intervalsBetween(beats) }, beats };
};
const lengthsAfter = (given, changes: (number | null)[][], noise = []) =>
  corrected(given, { beats: changes.map(([fromS, toS]) => ({ fromS, toS })), noise }).heart.intervals.map(
    ({ ms }) => Math.round(ms),
  );

it.each([
  ['adds a missed beat', [1000, 2000, 1000], [[null, 2.1]], [1000, 1100, 900, 1000]],
  ['removes a false one', [1000, 400, 600, 1000], [[1.4, null]], [1000, 1000, 1000]],
  [
    'removes two in a row',
    [300, 300, 400, 1000],
    [
      [0.3, null],
      [0.6, null],
    ],
    [1000, 1000],
  ],
  ['moves one a little', [1000, 1020, 980], [[2.02, 2]], [1000, 1000, 1000]],
  [
    'moves the first and removes the last',
    [1000, 1000, 1000],
    [
      [0, 0.2],
      [3, null],
    ],
    [800, 1000],
  ],
  ['finds one that another detector placed', [1000, 400, 600], [[1.42, null]], [1000, 1000]],
])('%s, in intervals as in an ECG', (_, lengthsMs, changes, expected) => {
  const intervals = ofIntervals(lengthsMs);
  expect(lengthsAfter(intervals, changes)).toEqual(expected);
  expect(lengthsAfter(ofEcg(beatsOf(intervals).map(({ timeS }) => timeS)), changes)).toEqual(expected);
});

it('trusts a doubtful beat that is added, and joins across one that is removed', () => {
  const ecg = ofEcg([0, 1, 2, 2.5, 3, 4], [1, 2.5]);
  expect(lengthsAfter(ecg, [])).toEqual([1000]);
  expect(
    lengthsAfter(ecg, [
      [null, 1],
      [2.5, null],
    ]),
  ).toEqual([1000, 1000, 1000, 1000]);
});

it('fills a short gap with a beat, but bridges no long one', () => {
  expect(lengthsAfter(ofIntervals([1000, -2000, 1000]), [[null, 2]])).toEqual([1000, 1000, 1000, 1000]);
  expect(lengthsAfter(ofIntervals([1000, -20_000, 1000]), [[null, 1.9]])).toEqual([1000, 900, 1000]);
});

it('drops every interval and shape that noise touches, also of a heart-rate channel', () => {
  const noise = [
    { fromS: 1.5, toS: 3.5 },
    { fromS: 2, toS: 2.1 },
  ];
  const lengthsMs = [1000, 1001, 1002, 1003, 1004];
  expect(lengthsAfter(ofIntervals(lengthsMs, 'heart-rate'), [[null, 0.5]], noise)).toEqual([1000, 1004]);
  const shapes = [1, 2, 3, 4, 5].map((timeS) => ({ timeS, follows: true }));
  expect(corrected({ ...ofEcg([1, 2, 3, 4, 5]), shapes }, { beats: [], noise }).shapes).toEqual([
    { timeS: 1, follows: true },
    { timeS: 4, follows: false },
    { timeS: 5, follows: true },
  ]);
});

it('keeps one correction for a beat that is changed again, and counts those of a stretch', () => {
  const after = (...changes) =>
    changes.reduce((all, [fromS, toS]) => withCorrection(all, { fromS, toS }), []);
  expect(after([5, 5.2], [5.2, 5.3])).toEqual([{ fromS: 5, toS: 5.3 }]);
  expect(after([null, 5], [5, null])).toEqual([]);
  const marks = {
    beats: after([null, 1], [null, 2], [3, 3.1], [50, null]),
    noise: [
      { fromS: 6, toS: 20 },
      { fromS: 4, toS: 8 },
    ],
  };
  expect(correctionsText(countCorrections(marks, { fromS: 0, toS: 10 }))).toBe(
    '2 beats added, 1 beat moved, 6 s marked as noise',
  );
});

it('leaves intervals positive and in order, whatever is corrected', () => {
  const timeS = fc.option(fc.integer({ min: 0, max: 400 }).map((step) => step / 20));
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(300, 800, 1000, 2900, -2000, -6000), { maxLength: 20 }),
      fc.array(fc.record({ fromS: timeS, toS: timeS }), { maxLength: 12 }),
      (lengthsMs, beats) => {
        const given = ofIntervals(lengthsMs);
        for (const one of [given, ofEcg(beatsOf(given).map((beat) => beat.timeS))]) {
          const { intervals } = corrected(one, { beats, noise: [] }).heart;
          for (const [i, { endS, ms }] of intervals.entries()) {
            expect(ms).toBeGreaterThan(0);
            expect(endS - ms / 1000).toBeGreaterThan((intervals[i - 1]?.endS ?? 0) - 1e-9);
          }
        }
      },
    ),
  );
});
