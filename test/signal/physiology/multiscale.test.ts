import FFT from 'fft.js';
import { expect, it } from 'vitest';
import { Random } from '../../../src/io/simulator/random.js';
import { fuseChannels, multiscaleEntropy } from '../../../src/signal/physiology/multiscale.js';

const LENGTH = 4096;
const white = (seed: number, length = LENGTH) => {
  const random = new Random(seed);
  return Float64Array.from({ length }, () => random.normal());
};

function pink(seed: number) {
  const spectrum = [...white(seed, 2 * LENGTH)].map((value, i) =>
    i < 2 || i >= LENGTH ? 0 : value / Math.sqrt(i >> 1),
  );
  const signal = [];
  new FFT(LENGTH).inverseTransform(signal, spectrum);
  return Float64Array.from({ length: LENGTH }, (_, i) => signal[2 * i]);
}

it("follows Costa's formula for one channel of white noise", () => {
  // -ln erf(0.15 sqrt(scale) / 2) at the scales 1, 4 and 9.
  const scales = multiscaleEntropy([white(1, 20_000)]);
  expect([scales[0], scales[3], scales[8]]).toEqual(
    [2.471, 1.784, 1.388].map((nats) => expect.closeTo(nats, 1)),
  );
});

it('falls with scale for independent white noise, and stays level and ends higher for 1/f noise', () => {
  const [ofWhite, ofPink] = [white, pink].map((noise) =>
    multiscaleEntropy([1, 2, 3].map((seed) => noise(seed))),
  );
  expect(ofWhite.filter((nats, i) => nats > ofWhite[i - 1] + 0.02)).toEqual([]);
  expect(ofWhite[0] - ofWhite[9]).toBeGreaterThan(0.8);
  expect(Math.abs(ofPink[1] - ofPink[9])).toBeLessThan(0.25);
  expect([ofWhite[0] > ofPink[0], ofWhite[9] < ofPink[9]]).toEqual([true, true]);
});

it('leaves out constant and mostly missing channels, and scales that are too short', () => {
  const gappy = white(2, 600).fill(Number.NaN, 100, 400);
  const { channels, scales } = fuseChannels({
    sound: white(1, 600),
    constant: new Float64Array(600).fill(33.1),
    gappy,
  });
  expect([channels, scales[4], scales[5]]).toEqual([
    ['sound'],
    expect.any(Number),
    { missing: expect.stringContaining('153 s') },
  ]);
});
