import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Random } from '../../../src/io/simulator/random.js';
import { sampleEntropy } from '../../../src/signal/dsp/entropy.js';
import { countNearPairs } from '../../../src/signal/dsp/near-pairs.js';

function nearShare(vectors: number[][], tolerance: number) {
  let count = 0;
  for (const [i, a] of vectors.entries())
    for (let j = 0; j < i; j++)
      if (a.every((value, k) => Math.abs(value - vectors[j][k]) <= tolerance)) count++;
  return { count, share: count / ((vectors.length * (vectors.length - 1)) / 2) };
}

it('counts the same near pairs as comparing every pair does, ties and block edges included', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(1, 2, 33, 511, 512, 513, 1100),
      fc.integer({ min: 1, max: 4 }),
      fc.nat(),
      (count, dimension, seed) => {
        const random = new Random(seed);
        const axes = Array.from({ length: dimension }, () =>
          Float64Array.from({ length: count }, () => Math.round(3 * random.normal())),
        );
        const vectors = Array.from({ length: count }, (_, i) => axes.map((values) => values[i]));
        expect(countNearPairs(axes, 2)).toBe(nearShare(vectors, 2).count);
      },
    ),
    { numRuns: 25 },
  );
});

it("agrees with Ahmed and Mandic's definition written out plainly, and leaves out what touches a gap", () => {
  const random = new Random(3);
  const channels = [0, 1, 2].map(() =>
    Float64Array.from({ length: 250 }, (_, i) => Math.sin(i / 4) + 0.4 * random.normal()),
  );
  channels[1][100] = Number.NaN;
  const starts = [...Array(248).keys()].filter((i) => i < 98 || i > 100);
  const vectorsExtending = (extended: number) =>
    starts.map((i) => channels.flatMap((values, k) => [...values.slice(i, i + (k === extended ? 3 : 2))]));
  const expected = -Math.log(
    nearShare([0, 1, 2].flatMap(vectorsExtending), 0.45).share / nearShare(vectorsExtending(-1), 0.45).share,
  );
  expect(sampleEntropy(channels, 0.45)).toEqual({ vectorCount: 245, nats: expect.closeTo(expected, 12) });
});
