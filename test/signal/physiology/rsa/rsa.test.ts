import { expect, it } from 'vitest';
import { PatternMatcher, rightWithinFirst } from '../../../../src/signal/physiology/rsa/matching.js';
import { patternOf, traitsOf } from '../../../../src/signal/physiology/rsa/pattern.js';
import { peakValleyScoresMs } from '../../../../src/signal/physiology/rsa/peak-valley.js';
import { STARTER_PATTERNS } from '../../../../src/signal/physiology/rsa/starters.js';
import { allNormal, repeat } from '../../../support/intervals.js';

const BREATHS = [6, 12, 18].map((startS) => ({ startS, exhaleS: startS + 3, endS: startS + 6 }));
const CYCLE_MS = [980, 920, 950, 1030, 1080, 1040];

it('scores peak to valley as on paper, zero for a pulse that goes the wrong way, and nothing across a gap', () => {
  const scores = (lengthsMs: number[]) => peakValleyScoresMs(BREATHS, allNormal(lengthsMs));
  const regular = repeat(CYCLE_MS, 5).flat();
  expect(scores(regular)).toEqual([160, 160, 160]);
  expect(scores(regular.map((ms) => 2000 - ms))).toEqual([0, 0, 0]);
  expect(scores(repeat(1000, 30))).toEqual([0, 0, 0]);
  expect(scores(regular.with(14, -950))).toEqual([160, 160]);
});

/** Through points of [share of the breath, bpm], in straight lines: shapes drawn otherwise than the starters. */
function traits(lengthS: number, ...points: [number, number][]) {
  const values = Float64Array.from({ length: 4 * lengthS + 2 }, (_, i) => {
    const share = Math.min(1, i / 4 / lengthS);
    const next = Math.max(
      1,
      points.findIndex(([at]) => at >= share),
    );
    const [[from, a], [to, b]] = points.slice(next - 1);
    return 60_000 / (65 + a + ((b - a) * (share - from)) / (to - from));
  });
  return traitsOf(patternOf({ startS: 0, exhaleS: 0.45 * lengthS, endS: lengthS }, { rateHz: 4, values }));
}

it.each([
  ['smooth', [], [[0.45, 14]]],
  ['flat', [], [[0.45, 0.6]]],
  ['early peak', [], [[0.17, 9]]],
  ['late peak', [], [[0.78, 9]]],
  ['inverted', [], [[0.45, -8]]],
  [
    'notch on inhalation',
    ['inhalation'],
    [
      [0.2, 7],
      [0.33, 3],
      [0.5, 12],
    ],
  ],
  [
    'notch on exhalation',
    ['exhalation'],
    [
      [0.45, 12],
      [0.67, 3],
      [0.8, 7],
    ],
  ],
  [
    'two notches',
    ['inhalation', 'exhalation'],
    [
      [0.18, 7],
      [0.32, 3],
      [0.5, 12],
      [0.68, 3],
      [0.82, 7],
    ],
  ],
])('ranks %s first, in breaths of several lengths', (name, phases, points) => {
  for (const lengthS of [6.5, 9, 11]) {
    const found = traits(lengthS, [0, 0], ...points, [1, 0]);
    const ranking = new PatternMatcher(STARTER_PATTERNS).rank(found);
    expect([found.notches.map(({ phase }) => phase), ranking[0].class], `${lengthS} s`).toEqual([
      phases,
      name,
    ]);
    expect(new Set(ranking.map((match) => match.class)).size).toBe(ranking.length);
    expect(ranking.some((match) => match.class === 'smooth')).toBe(phases.length === 0);
  }
});

it('has the spectrum of a plain Fourier sum, and a distance that is the product of its two parts', () => {
  const bpm = [-3, 1, 4, 2, -1, -3];
  const magnitudes = Array.from({ length: 1024 }, (_, bin) =>
    Math.hypot(
      ...[Math.cos, Math.sin].map((wave) =>
        bpm.reduce((total, value, i) => total + value * wave((Math.PI * bin * i) / 1024), 0),
      ),
    ),
  );
  const found = traitsOf({ bpm, exhaleAfterS: 1 });
  expect([found.peakToValleyBpm, ...found.spectrum]).toEqual([
    7,
    ...magnitudes.map((value) => expect.closeTo(value / Math.max(...magnitudes), 9)),
  ]);
  const [same, other] = new PatternMatcher([
    STARTER_PATTERNS[0],
    { id: 'x', class: 'mine', bpm, exhaleAfterS: 1 },
  ]).rank(found);
  expect([same.distance, other.distance]).toEqual([0, other.spectrumDistance * other.slopeDistance]);
});

it('counts how often the right class is within the first n', () => {
  const ranking = ['a', 'b'].map((name) => ({ class: name }));
  expect(
    rightWithinFirst(
      ['a', 'b', 'b', 'c'].map((name) => ({ class: name, ranking })),
      3,
    ),
  ).toEqual([0.25, 0.75, 0.75]);
});
