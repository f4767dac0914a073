import fc from 'fast-check';
import { expect, it } from 'vitest';
import { warp } from '../../../src/signal/dsp/warp.js';

it('costs what the best of all paths costs', () => {
  const pairs = fc.array(fc.tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -9, max: 9 })), {
    minLength: 1,
    maxLength: 7,
  });
  fc.assert(
    fc.property(pairs, fc.nat(4), (values, reach) => {
      const [a, b] = [0, 1].map((side) => Float64Array.from(values, (pair) => pair[side]));
      const best = (i: number, j: number): number => {
        if (i < 0 || j < 0 || Math.abs(i - j) > reach) return Infinity;
        return (
          (a[i] - b[j]) ** 2 +
          (i + j === 0 ? 0 : Math.min(best(i - 1, j - 1), best(i - 1, j), best(i, j - 1)))
        );
      };
      expect(warp(a, b, reach).cost).toBe(best(a.length - 1, a.length - 1));
    }),
  );
});

it('matches the flanks of a wide peak with those of a narrow one', () => {
  const peak = (width: number) =>
    Float64Array.from({ length: 81 }, (_, i) => Math.exp(-(((i - 40) / width) ** 2)));
  const { aToB, bToA } = warp(peak(8), peak(12), 15);
  expect([aToB[32], aToB[48], bToA[28], bToA[52]]).toEqual(
    [28, 52, 32, 48].map((place) => expect.closeTo(place, -0.1)),
  );
});
