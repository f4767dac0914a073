import { expect, it } from 'vitest';
import { lacksIn } from '../../src/base/measure-names.js';

it('gives each reason once, also where a numbered run differs only in its numbers', () => {
  const slopes = Array.from({ length: 10 }, (_, i) => [`slope${6 + i}Deg`, `needs ${6 + i} min`]);
  expect(lacksIn('temperature', { ...Object.fromEntries(slopes), endC: 'short', rangeC: 'short' })).toEqual([
    'No Slope in minute 6 and 9 more: needs 6 min',
    'No End, Ceiling less floor: short',
  ]);
  expect(lacksIn('hrv', { ulf: 'needs 3600 s', vlf: 'needs 256 s' }, ['vlf'])).toEqual([
    'No VLF power: needs 256 s',
  ]);
});
