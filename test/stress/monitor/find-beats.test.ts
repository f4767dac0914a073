import { expect, it } from 'vitest';
import { DEFAULT_SETTINGS } from '../../../src/base/settings/schema.js';
import { Random } from '../../../src/io/simulator/random.js';
import { findBeats } from '../../../src/stress/monitor/find-beats.js';
import { ecgOf, inBlocks } from '../../support/ecg.js';

function report(spoil: (mv: number, timeS: number) => number, sampleRateHz = 250) {
  const samples = ecgOf({ sampleRateHz }).samples.map((mv, i) => {
    const timeS = i / sampleRateHz;
    return timeS >= 20 && timeS < 40 ? spoil(mv, timeS) : mv;
  });
  return findBeats(
    { kind: 'ecg', origin: 'test.csv', sampleRateHz, blocks: inBlocks(samples, [999]) },
    DEFAULT_SETTINGS,
  );
}

const random = new Random(3);

it.each([
  ['missing', () => Number.NaN],
  ['flat', () => 0],
  ['flat', () => 3 + 0.001 * random.normal()],
  ['noise', (mv) => mv + 2 * random.normal()],
  ['clipping', (mv, timeS) => Math.max(-3, Math.min(3, mv + 40 * Math.sin(9 * timeS + Math.sin(2 * timeS))))],
])('reports a stretch spoiled by %s, and nothing away from it', async (cause, spoil) => {
  const { spoiled } = await report(spoil);
  const named = spoiled.filter((stretch) => stretch.cause === cause);
  expect(named.reduce((totalS, { fromS, toS }) => totalS + toS - fromS, 0)).toBeGreaterThanOrEqual(16);
  expect(spoiled.filter(({ fromS, toS }) => fromS < 19 || toS > 45)).toEqual([]);
});

it('reports nothing in a clean ECG', async () => {
  expect(await report((mv) => mv)).toMatchObject({ durationS: 60, spoiled: [] });
});

it('refuses a rate too low to find beats, with the reason', async () => {
  await expect(report((mv) => mv, 15.5)).rejects.toThrow(
    /^test.csv: a sample rate of 15.5 Hz is too low.*80 Hz/,
  );
});
