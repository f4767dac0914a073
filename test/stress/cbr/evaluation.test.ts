import { expect, it } from 'vitest';
import { predictLeavingOut, scoreOutcomes } from '../../../src/stress/cbr/evaluation.js';
import { euclideanSimilarity } from '../../../src/stress/cbr/similarity.js';
import { repeat } from '../../support/intervals.js';

it('lets twins find each other only when one case is left out, not one person', () => {
  const cases = [0, 0.1, 1, 1.1, 2, 2.1, 3, 3.1].map((size) => ({
    id: `${size}`,
    person: `${Math.floor(size)}`,
    label: Math.floor(size) % 2 ? 'odd' : 'even',
    features: { size },
  }));
  const accuracy = (protocol) =>
    scoreOutcomes(
      predictLeavingOut(cases, protocol, euclideanSimilarity, () => ({ weights: { size: 1 }, k: 1 })),
      ['odd', 'even'],
    ).accuracy;
  expect([accuracy('leave-one-case-out'), accuracy('leave-one-person-out')]).toEqual([1, 0]);
});

it('gives the figures that Begum 2012 reports for its best mix', () => {
  const pairs = [
    ...repeat(['stressed', 'stressed'], 10),
    ['stressed', 'healthy'],
    ['healthy', 'stressed'],
    ...repeat(['healthy', 'healthy'], 6),
  ];
  const scores = scoreOutcomes(
    pairs.map(([actual, predicted], i) => ({ person: `${i}`, actual, predicted })),
    ['healthy', 'stressed'],
  );
  expect(scores.confusion.stressed).toEqual({ healthy: 1, stressed: 10, unknown: 0 });
  expect([scores.sensitivity.stressed, scores.specificity.stressed, scores.accuracy]).toEqual(
    [0.91, 0.86, 0.89].map((share) => expect.closeTo(share, 2)),
  );
  // Wilson's interval for 16 of 18.
  expect(scores.accuracyInterval).toEqual([expect.closeTo(0.672, 3), expect.closeTo(0.969, 3)]);
});

it('counts unknown as wrong, and many cases of few people as few trials', () => {
  const outcomes = (personOf) =>
    Array.from({ length: 100 }, (_, i) => ({
      person: personOf(i),
      actual: 'a',
      predicted: i < 50 ? 'a' : null,
    }));
  const independent = scoreOutcomes(outcomes(String), ['a']);
  expect(independent).toMatchObject({
    accuracy: 0.5,
    confusion: { a: { a: 50, unknown: 50 } },
    specificity: { a: null },
  });
  expect(independent.accuracyInterval[0]).toBeCloseTo(0.404, 3);
  expect(
    scoreOutcomes(
      outcomes((i) => `${Math.floor(i / 25)}`),
      ['a'],
    ).accuracyInterval[0],
  ).toBeCloseTo(0.15, 2);
});
