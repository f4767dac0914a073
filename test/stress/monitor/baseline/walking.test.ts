import { expect, it } from 'vitest';
import { intervalSignal, monitorSignal, pulse, statesIn, stressAlerts } from '../../../support/monitor.js';

const withWalk = ([fromMin, toMin]: number[], ...parts: [number, number][]) =>
  monitorSignal(intervalSignal(pulse(...parts)), null, {
    contextAt: (timeS) => ({ isSeated: timeS <= 60 * fromMin || timeS > 60 * toMin }),
  });

it('makes no sound for a walk or the recovery from it', async () => {
  const day = await withWalk([40, 60], [40, 70], [20, 115], [3, 100], [3, 88], [10, 70]);
  expect([statesIn(day, 40, 60), statesIn(day, 69)]).toEqual([['out-of-seat'], ['low']]);
  expect(stressAlerts(day).raised).not.toContain('warning');
  expect(day.states.find(({ timeS }) => timeS === 3000).heartRateBpm).toBe(115);
});

it('learns nothing from the time out of the seat', async () => {
  const walked = await withWalk([20, 140], [20, 70], [120, 100], [20, 70]);
  expect(60_000 / walked.snapshot.baseline.rest.meanNN).toBeCloseTo(70, 0);
});

it('judges again as soon as the driver sits', async () => {
  expect(statesIn(await withWalk([40, 41], [50, 70]), 41)).toEqual(['low']);
});

it('allows for a pulse that a long walk explains, but not for the same pulse without one', async () => {
  const parts = [
    [60, 70],
    [20, 78],
  ];
  const [walked, sat] = [await withWalk([40, 60], ...parts), await withWalk([0, 0], ...parts)];
  expect([stressAlerts(walked).raised, stressAlerts(sat).raised]).toEqual([[], ['notice', 'warning']]);
});

it('does not stay blind after a long lunch out of the seat', async () => {
  const day = await withWalk([40, 100], [103, 70], [20, 88]);
  expect(stressAlerts(day).standing).toEqual(['notice', 'warning']);
});

it('does not let a step out of the cab hide stress that was there before', async () => {
  const day = await withWalk([48, 49], [40, 70], [20, 92]);
  expect([statesIn(day, 51), stressAlerts(day).standing]).toEqual([['high'], ['notice', 'warning']]);
});

it('does not excuse a pulse that stays up for good', async () => {
  const day = await withWalk([40, 42], [40, 70], [30, 92]);
  expect([statesIn(day, 52), stressAlerts(day).standing]).toEqual([['high'], ['notice', 'warning']]);
});

it('starts the baseline only after the climb into the cab', async () => {
  const { baseline } = await withWalk([0, 5], [8, 105], [30, 68]);
  expect(60_000 / baseline.rest.meanNN).toBeCloseTo(68, 0);
});
