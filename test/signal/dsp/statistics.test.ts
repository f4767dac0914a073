import { expect, it } from 'vitest';
import { median, quantile, standardDeviation, vertexOffset } from '../../../src/signal/dsp/statistics.js';

it('sorts by value and interpolates between ranks', () => {
  expect(median([100, 9, 20])).toBe(20);
  expect(median([4, 1, 3, 2])).toBe(2.5);
  expect(quantile([0, 10], 0.25)).toBe(2.5);
});

it('finds the median of a short list after a long one, and leaves both as they were', () => {
  for (const length of [1025, 1024, 3, 0]) {
    const falling = Float64Array.from({ length }, (_, i) => length - i);
    expect(median(falling)).toBe(length > 0 ? (length + 1) / 2 : Number.NaN);
    expect(falling[0] ?? 0).toBe(length);
  }
});

it('divides the variance by n - 1', () => {
  expect(standardDeviation([1, 3])).toBeCloseTo(Math.SQRT2);
});

it('finds the vertex of a parabola, and stays put on a flat line', () => {
  const parabola = (x: number) => 5 - (x - 0.3) ** 2;
  expect(vertexOffset(parabola(-1), parabola(0), parabola(1))).toBeCloseTo(0.3);
  expect(vertexOffset(1, 1, 1)).toBe(0);
});
