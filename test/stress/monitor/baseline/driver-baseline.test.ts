import { expect, it } from 'vitest';
import { adaptRest, firstBaseline } from '../../../../src/stress/monitor/baseline/driver-baseline.js';

const REST = { meanNN: 800 };
const NAP = { meanNN: 1400 };

it.each(['provisional', 'learned', 'calibrated'] as const)(
  'lets a %s rest follow calmer minutes, but a nap only up to its bound',
  (origin) => {
    const baseline = firstBaseline(REST, origin);
    expect(adaptRest(baseline, { meanNN: 880 }, 0.5).rest.meanNN).toBeCloseTo(840);
    expect(adaptRest(baseline, NAP, 0.5).rest.meanNN).toBeCloseTo(939, 0);
  },
);

it.each([
  ['calibrated', 939],
  ['learned', 1102],
] as const)('bounds a %s rest at %i ms after a second nap', (origin, meanNN) => {
  const once = adaptRest(firstBaseline(REST, origin), NAP, 0.5);
  expect(adaptRest(once, NAP, 0.5).rest.meanNN).toBeCloseTo(meanNN, 0);
});
