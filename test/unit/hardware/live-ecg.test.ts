import { beforeEach, expect, it, vi } from 'vitest';
import { joinBlocks } from '../../../rig/datasets/files.js';
import { simulateEcg } from '../../../src/io/simulator/ecg.js';
import { AT_REST } from '../../../src/io/simulator/shift.js';
import { beatsIn, gather, newLiveEcg, trustedIntervals } from '../../support/hardware/live.js';

const NO = Number.NaN;

beforeEach(() => {
  vi.useFakeTimers();
  return () => vi.useRealTimers();
});

async function samplesAfter(story) {
  const { ecg } = newLiveEcg();
  const { done } = gather(ecg);
  await story(ecg);
  ecg.close();
  return done;
}

it('keeps the length of a loss, and parts two runs by a gap', async () => {
  const samples = await samplesAfter((ecg) => {
    ecg.begin(500);
    for (const i of [7, 8, 11, 12]) ecg.put(i / 500, i, false);
    ecg.begin(250);
    for (const i of [0, 1]) ecg.put(i / 250, 2 * i, false);
  });
  expect(samples).toEqual([7, 8, NO, NO, 11, 12, ...Array(50).fill(NO), 0, 1, 2]);
});

it.each([20, 80, 200, 500])('gives no interval across a restart that loses %i ms', async (lostMs) => {
  const script = [{ ...AT_REST, sinusArrhythmiaMs: 0, durationS: 90 }];
  const whole = joinBlocks([...simulateEcg({ script, seed: 1, sampleRateHz: 500 })]);
  const samples = await samplesAfter((ecg) => {
    for (let first = 0; first < whole.length; first += 5111) {
      ecg.begin(500);
      for (const [i, mv] of whole.subarray(first, first + 5111 - lostMs / 2).entries())
        ecg.put(i / 500, mv, false);
    }
  });
  const count = (await beatsIn(samples)).filter(({ trusted }) => trusted).length;
  const breaksS = samples.flatMap((value, i) => (Number.isNaN(value) ? i / 500 : []));
  const across = trustedIntervals(await beatsIn(samples)).filter(({ endS, ms }) =>
    breaksS.some((atS) => atS < endS && atS > endS - ms / 1000),
  );
  expect([count > 60, across]).toEqual([true, []]);
});

it('runs on through a silence, and does not count the time twice when the samples were only late', async () => {
  const samples = await samplesAfter(async (ecg) => {
    ecg.begin(500);
    ecg.put(0, 0, false);
    await vi.advanceTimersByTimeAsync(3100);
    for (let i = 1; i < 2000; i++) ecg.put(i / 500, i, false);
  });
  expect([samples.length, samples.filter(Number.isNaN).length, samples.at(-1)]).toEqual([2000, 1500, 1999]);
});

it('holds a lead-off signal that toggles with the mains', async () => {
  const samples = await samplesAfter((ecg) => {
    ecg.begin(500);
    for (let i = 0; i < 1000; i++) ecg.put(i / 500, 1, i >= 100 && i <= 500 && i % 10 === 0);
  });
  expect([samples.findIndex(Number.isNaN), samples.filter(Number.isNaN).length]).toEqual([
    100,
    expect.closeTo(550, -0.5),
  ]);
});

it('lets nothing pile up while nobody reads', async () => {
  const { ecg } = newLiveEcg();
  await vi.advanceTimersByTimeAsync(3_600_000);
  ecg.close();
  expect((await gather(ecg).done).length).toBeLessThan(61 * 500);
});
