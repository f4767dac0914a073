import { expect, it } from 'vitest';
import { WEIGHT_PRESETS } from '../../../src/base/settings/weight-presets.js';

it("gives each domain its share of a mix, and keeps the paper's proportions within it", () => {
  const { meanNN, pnn50, sdnn, rmssd, lf, ulf } = WEIGHT_PRESETS.time20;
  expect(meanNN + pnn50 + sdnn + rmssd).toBeCloseTo(0.2);
  expect([lf, ulf]).toEqual([expect.closeTo((0.8 * 10) / 55, 6), expect.closeTo(0.8 / 55, 6)]);
});
