import { expect, it } from 'vitest';
import { waveletMeasures } from '../../../src/signal/hrv/wavelet.js';

/** From PyWavelets: `pywt.dwt(x, 'db2', mode='zero')` at each level, less the coefficients that touch the padding. */
const EXPECTED = [
  [20.394513, -20.40131, 0.017008, 11.35656],
  [71.405463, -60.027114, 2.315382, 44.056172],
  [114.434902, -116.972724, 5.289639, 84.894633],
  [-3.472441, -11.067634, -6.657559, 3.25306],
];
const series = (length: number) =>
  Array.from({ length }, (_, i) => 800 + 50 * Math.sin(0.7 * i) + (i ** 2 % 17));

it("gives PyWavelets' sixteen values", () => {
  expect(Object.values(waveletMeasures(series(100)))).toEqual(
    EXPECTED.flat().map((value) => expect.closeTo(value, 5)),
  );
});

it('needs as many intervals as it says', () => {
  expect([waveletMeasures(series(77)).d4Sd, waveletMeasures(series(78)).d4Sd]).toEqual([
    { missing: 'too short: needs 78 normal intervals' },
    expect.any(Number),
  ]);
});
