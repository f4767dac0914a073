import fc from 'fast-check';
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

it('gives the quantile that sorting would, with repeated and missing values too', () => {
  const value = fc.oneof(fc.nat(5), fc.integer({ min: -1000, max: 1000 }), fc.constant(Number.NaN));
  fc.assert(
    fc.property(fc.array(value, { minLength: 1, size: 'medium' }), fc.nat(10), (values, tenths) => {
      const sorted = Float64Array.from(values).sort();
      const rank = (tenths / 10) * (values.length - 1);
      const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
      expect(quantile(values, tenths / 10)).toBe(below + (above - below) * (rank % 1));
    }),
  );
});

it('divides the variance by n - 1', () => {
  expect(standardDeviation([1, 3])).toBeCloseTo(Math.SQRT2);
});

it('finds the vertex of a parabola, and stays put on a flat line', () => {
  const parabola = (x: number) => 5 - (x - 0.3) ** 2;
  expect(vertexOffset(parabola(-1), parabola(0), parabola(1))).toBeCloseTo(0.3);
  expect(vertexOffset(1, 1, 1)).toBe(0);
});
