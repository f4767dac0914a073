import { expect, it } from 'vitest';
import { Random } from '../../../src/io/simulator/random.js';
import { autoregressiveSpectrum, burg } from '../../../src/signal/dsp/autoregressive.js';
import { expectWithin } from '../../support/near.js';

it('recovers a known process and its spectrum', () => {
  const random = new Random(1);
  const values = new Float64Array(40_000);
  for (let i = 2; i < values.length; i++)
    values[i] = 1.2 * values[i - 1] - 0.7 * values[i - 2] + random.normal();
  expect(burg(values, 3)).toEqual([1, -1.2, 0.7, 0].map((value) => expect.closeTo(value, 1.5)));
  const { stepHz, density } = autoregressiveSpectrum([values], 4, 16);
  for (const hz of [0.125, 0.5, 1.5]) {
    const turn = (2 * Math.PI * hz) / 4;
    const response =
      (1 - 1.2 * Math.cos(turn) + 0.7 * Math.cos(2 * turn)) ** 2 +
      (1.2 * Math.sin(turn) - 0.7 * Math.sin(2 * turn)) ** 2;
    expectWithin(density[hz / stepHz], 2 / 4 / response, 0.08);
  }
});
