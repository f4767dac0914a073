import { expect, it } from 'vitest';
import { DEFAULT_SETTINGS } from '../../../../src/base/settings/schema.js';
import { collectIntervals, secondsOf } from '../../../../src/stress/monitor/feeds/seconds.js';
import { ecgOf, inBlocks } from '../../../support/ecg.js';
import { intervalsOf, repeat } from '../../../support/intervals.js';

const sampled = (kind, sampleRateHz: number, values: Iterable<number>) => ({
  kind,
  origin: 'test',
  sampleRateHz,
  blocks: inBlocks(Float64Array.from(values), [7]),
});

async function faultTimes(signal) {
  const timesS = [];
  for await (const second of secondsOf(signal, DEFAULT_SETTINGS)) if (second.fault) timesS.push(second.timeS);
  return timesS;
}

it.each([0.2, 1, 15.5])('turns a heart rate sampled at %f Hz into intervals of that rate', async (rateHz) => {
  const { intervals, durationS } = await collectIntervals(
    sampled('heart-rate', rateHz, repeat(75, 62 * 5 * rateHz)),
    DEFAULT_SETTINGS,
  );
  expect(durationS).toBe(310);
  expect(intervals.map((interval) => interval.ms)).toEqual(repeat(800, 387));
});

it('calls the seconds without a heart rate missing', async () => {
  expect(await faultTimes(sampled('heart-rate', 1, [60, 60, 60, 0, Number.NaN, 0, 0, 60, 60, 60]))).toEqual([
    4, 5, 6,
  ]);
});

it('calls a gap between intervals missing, but not a slow beat', async () => {
  const blocks = inBlocks(intervalsOf([900, 2200, -3000, 900]), [2]);
  expect(await faultTimes({ kind: 'intervals', origin: 'test', blocks })).toEqual([5, 6]);
});

it('makes no interval across lost samples', async () => {
  const { samples, beatsS } = ecgOf();
  samples.fill(Number.NaN, (beatsS[30]! - 0.2) * 500, (beatsS[30]! + 0.2) * 500);
  const { intervals } = await collectIntervals(sampled('ecg', 500, samples), DEFAULT_SETTINGS);
  expect(intervals.length).toBeGreaterThan(60);
  expect(Math.max(...intervals.map((interval) => interval.ms))).toBeLessThan(1000);
});
