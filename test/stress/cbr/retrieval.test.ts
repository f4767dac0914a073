import fc from 'fast-check';
import { expect, it } from 'vitest';
import { CaseIndex } from '../../../src/stress/cbr/retrieval.js';
import { euclideanSimilarity } from '../../../src/stress/cbr/similarity.js';

const cases = [
  { id: 'a', label: 'x', features: { size: 0, hue: 100, same: 1 } },
  { id: 'b', label: 'y', features: { size: 10, hue: 300, same: 1 } },
  { id: 'c', label: 'y', features: { size: 5 } },
];
const index = new CaseIndex(cases, { size: 3, hue: 1, same: 5 }, euclideanSimilarity);
const similarities = (query) =>
  Object.fromEntries(index.nearest(query, 3).map((one) => [one.known.id, one.similarity]));

it('weighs distances scaled by the range over the library, and takes what a case lacks for unlike', () => {
  expect(similarities({ size: 2, hue: 200, same: 7 })).toEqual({
    a: expect.closeTo((3 * 0.8 + 0.5) / 4),
    b: expect.closeTo((3 * 0.2 + 0.5) / 4),
    c: expect.closeTo((3 * 0.7) / 4),
  });
});

it('never lets a case come nearer by lacking a feature', () => {
  const value = fc.integer({ min: -50, max: 400 });
  fc.assert(
    fc.property(value, value, value, value, (size, hue, wantedSize, wantedHue) => {
      const pair = [
        { id: 'lacking', features: { size } },
        { id: 'whole', features: { size, hue } },
      ];
      const found = new CaseIndex([...cases, ...pair], { size: 1, hue: 1 }, euclideanSimilarity).nearest(
        { size: wantedSize, hue: wantedHue },
        9,
      );
      const of = (id) => found.find(({ known }) => known.id === id)?.similarity ?? 0;
      expect(of('lacking')).toBeLessThanOrEqual(of('whole'));
    }),
  );
});

it('drops what the query lacks, and cases that share nothing with it', () => {
  expect(similarities({ hue: 150 })).toEqual({ a: 0.75, b: 0.25 });
});

it('takes a value beyond the library for its extreme', () => {
  expect(similarities({ size: 1e6 })).toEqual({ b: 1, c: 0.5 });
});

it('searches only what is in scope', () => {
  expect(index.nearest({ size: 1 }, 1, (known) => known.label === 'y')[0].known.id).toBe('c');
});

it('explains a similarity feature by feature, the largest part first', () => {
  expect(index.explain({ size: 9, hue: 100 }, cases[0])).toEqual([
    { name: 'hue', weight: 0.25, similarity: 1 },
    { name: 'size', weight: 0.75, similarity: expect.closeTo(0.1) },
  ]);
});

it('returns the k nearest in order, as a full sort would', () => {
  fc.assert(
    fc.property(
      fc.uniqueArray(fc.nat(1000), { minLength: 2 }),
      fc.integer({ min: 1, max: 5 }),
      (sizes, k) => {
        const library = sizes.map((size) => ({ id: `${size}`, label: 'x', features: { size } }));
        const query = Math.min(...sizes) + 0.25;
        const nearest = new CaseIndex(library, { size: 1 }, euclideanSimilarity).nearest({ size: query }, k);
        expect(nearest.map((one) => Number(one.known.id))).toEqual(
          sizes.toSorted((a, b) => a - b).slice(0, k),
        );
      },
    ),
  );
});

it('answers each query as if it were the first, whatever its count and scope', () => {
  const query = fc.tuple(fc.nat(20), fc.integer({ min: 1, max: 6 }), fc.integer({ min: 1, max: 3 }));
  fc.assert(
    fc.property(fc.array(fc.nat(20), { minLength: 8 }), fc.array(query), (sizes, queries) => {
      const library = sizes.map((size, id) => ({ id, label: 'x', features: { size } }));
      const newIndex = () => new CaseIndex(library, { size: 1 }, euclideanSimilarity);
      const used = newIndex();
      for (const [size, count, every] of queries) {
        const ask = (asked) => asked.nearest({ size }, count, ({ id }) => id % every === 0);
        expect(ask(used)).toEqual(ask(newIndex()));
      }
    }),
  );
});
