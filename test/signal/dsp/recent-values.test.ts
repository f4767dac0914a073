import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RecentValues } from '../../../src/signal/dsp/recent-values.js';

it('gives the quantiles that sorting the last values would', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 1, maxLength: 40 }), (values) => {
      const recent = new RecentValues(5);
      for (const value of values) recent.push(value);
      const sorted = values.slice(-5).sort((a, b) => a - b);
      expect([0, 0.5, 1].map((share) => recent.quantile(share))).toEqual([
        sorted[0],
        sorted[sorted.length >> 1],
        sorted.at(-1),
      ]);
    }),
  );
});
