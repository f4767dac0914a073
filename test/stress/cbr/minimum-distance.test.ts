import { expect, it } from 'vitest';
import { ClassMeans, nearestClass, separability } from '../../../src/stress/cbr/minimum-distance.js';

const casesOf = (byLabel) =>
  Object.entries(byLabel).flatMap(([label, values]) =>
    values.map((x) => ({ label, features: { x, big: 1000 * x } })),
  );

it('picks the nearest class mean, whatever the units, and abstains without a shared feature', () => {
  const means = new ClassMeans(casesOf({ a: [0, 2], b: [8, 10] }), ['x', 'big']);
  expect([...means.distances({ x: 3 })]).toEqual([
    ['a', expect.closeTo(0.25)],
    ['b', expect.closeTo(0.75)],
  ]);
  expect(nearestClass([means.distances({ x: 1, big: 6000 })])).toBe('a');
  expect(nearestClass([means.distances({ other: 1 })])).toBeNull();
});

it('lets the surer of two classifiers decide', () => {
  const opinion = (a: number) => new Map(Object.entries({ a, b: 1 - a }));
  expect([nearestClass([opinion(0.45), opinion(0.9)]), nearestClass([opinion(0.45), new Map()])]).toEqual([
    'b',
    'a',
  ]);
});

it('gives a separability of 0 for classes apart and a half for equal ones', () => {
  const indexOf = (byLabel) => separability(casesOf(byLabel), 'x');
  // Within a class the squared distance is 4. Between them it is 2 + 2 + 64.
  expect(
    [
      { a: [1, 1], b: [5, 5] },
      { a: [0, 2], b: [8, 10] },
      { a: [0, 2], b: [0, 2] },
    ].map(indexOf),
  ).toEqual([0, expect.closeTo(4 / 72, 12), 0.5]);
  expect([{ a: [1, 2] }, { a: [1, 1], b: [1, 1] }].map(indexOf)).toEqual([null, null]);
});
