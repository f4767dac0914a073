import { expect, it } from 'vitest';
import { euclideanSimilarity, fuzzySimilarity } from '../../../src/stress/cbr/similarity.js';

it('never goes below zero, even beyond the range of the library', () => {
  expect([0, 0.25, 1, 3].map(euclideanSimilarity)).toEqual([1, 0.75, 0, 0]);
});

it.each([0, 0.1, 0.35, 0.5, 0.9])('is the overlap of two triangles %f apart', (distance) => {
  const triangle = (x: number) => Math.max(0, 1 - Math.abs(x) / 0.25);
  let overlap = 0;
  for (let x = -1; x < 2; x += 1e-4) overlap += 1e-4 * Math.min(triangle(x), triangle(x - distance));
  expect(fuzzySimilarity(0.5)(distance)).toBeCloseTo(overlap / 0.25, 3);
});
