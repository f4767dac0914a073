import { expect } from 'vitest';

export function expectWithin(actual: unknown, expected: number, share: number) {
  expect(actual).toBeGreaterThanOrEqual(expected - Math.abs(expected) * share);
  expect(actual).toBeLessThanOrEqual(expected + Math.abs(expected) * share);
}
