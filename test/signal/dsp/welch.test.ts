import { expect, it } from 'vitest';
import { bandPeakHz, bandPower, segmentStarts, welch } from '../../../src/signal/dsp/welch.js';
import { expectWithin } from '../../support/near.js';

it.each([256, 200])('puts the power of a sine in its band, from %i samples with an offset', (length) => {
  const sine = Float64Array.from({ length }, (_, i) => 800 + 10 * Math.sin((2 * Math.PI * 0.27 * i) / 4));
  const spectrum = welch([sine], 4);
  expectWithin(bandPower(spectrum, { fromHz: 0.15, belowHz: 0.4 }), 50, 0.01);
  expectWithin(bandPeakHz(spectrum, { fromHz: 0.15, belowHz: 0.4 }), 0.27, 0.01);
  expect(bandPower(spectrum, { fromHz: 0.04, belowHz: 0.15 })).toBeLessThan(0.01);
});

it('gives the same spectrum whatever was transformed before', () => {
  const chirp = (length: number) => Float64Array.from({ length }, (_, i) => Math.sin(i * i));
  const first = welch([chirp(200)], 4);
  welch([chirp(256)], 4);
  expect(welch([chirp(200)], 4)).toEqual(first);
  welch([chirp(200).fill(Number.NaN)], 4);
  expect(welch([chirp(200)], 4)).toEqual(first);
});

it('overlaps segments by half and leaves out an incomplete last one', () => {
  expect(segmentStarts(600, 256)).toEqual([0, 128, 256]);
  expect(segmentStarts(100, 256)).toEqual([]);
});
