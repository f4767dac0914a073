import { expect, it } from 'vitest';
import { firstBaseline } from '../../../../src/stress/monitor/baseline/driver-baseline.js';
import { intervalSignal, monitorSignal, pulse } from '../../../support/monitor.js';

const shift = (stored, ...parts: [number, number][]) =>
  monitorSignal(intervalSignal(pulse(...parts)), stored);
const restBpm = ({ rest }) => 60_000 / rest.meanNN;
const statesFrom = ({ states }, fromMin: number) => [
  ...new Set(states.filter(({ timeS }) => timeS > 60 * fromMin).map(({ state }) => state)),
];
const stressAlerts = ({ events }) => events.filter((event) => event.kind === 'stress');

it('takes hours of steady work for ordinary', async () => {
  const day = await shift(null, [10, 65], [180, 73]);
  expect([statesFrom(day, 15), stressAlerts(day)]).toEqual([['medium'], []]);
});

it('never takes hours of stress for ordinary', async () => {
  expect(statesFrom(await shift(null, [10, 65], [480, 88]), 15)).toEqual(['high']);
});

it('judges from the first minute with a stored baseline', async () => {
  const { baseline } = await shift(null, [10, 65]);
  const next = await shift(baseline, [5, 90]);
  expect(statesFrom(next, 1)).toEqual(['high']);
  expect(next.states[0].baseline).toBe('stored');
});

it('still knows stress and rest after thirty shifts without a calm minute', async () => {
  let { baseline } = await shift(null, [10, 65]);
  for (let day = 0; day < 30; day++) ({ baseline } = await shift(baseline, [60, 88]));
  expect(restBpm(baseline)).toBeCloseTo(65, 0);
  expect(statesFrom(await shift(baseline, [10, 88]), 1)).toEqual(['high']);
  expect(statesFrom(await shift(baseline, [10, 65]), 1)).toEqual(['low']);
});

it('cannot be walked up a step at a time', async () => {
  let { baseline } = await shift(null, [10, 65]);
  for (let bpm = 66; bpm < 80; bpm++) ({ baseline } = await shift(baseline, [240, bpm]));
  expect(restBpm(baseline)).toBeGreaterThan(65.5);
  expect(restBpm(baseline)).toBeLessThan(65 / 0.95);
});

it('follows a driver who gets fitter, a fifth of the way each full shift', async () => {
  const calibrated = firstBaseline((await shift(null, [10, 70])).baseline.rest, 'calibrated');
  expect(restBpm((await shift(calibrated, [250, 65])).baseline)).toBeCloseTo(68.95, 0);
  expect(restBpm((await shift(calibrated, [10, 65])).baseline)).toBeCloseTo(70, 0);
});

it('learns nothing from a shift without signal', async () => {
  const { baseline } = await shift(null, [10, 65]);
  expect((await shift(baseline, [0.2, 50], [240, 0], [0.2, 50])).baseline).toEqual(baseline);
});

it('corrects a baseline learned at work at the first rest, and does not then call that work stress', async () => {
  const day = await shift(null, [30, 80], [10, 64], [60, 80]);
  expect(restBpm(day.baseline)).toBeLessThan(70);
  expect([statesFrom(day, 45), stressAlerts(day)]).toEqual([['medium'], []]);
});

it('is not upset by a doze once it has seen the driver work, in that shift or the next', async () => {
  const first = await shift(null, [10, 68], [30, 78], [5, 58], [30, 78]);
  const second = await shift(first.baseline, [10, 68], [30, 78], [5, 58], [30, 78]);
  expect(restBpm(second.baseline)).toBeGreaterThan(66);
  expect([stressAlerts(first).filter(({ timeS }) => timeS > 40 * 60), stressAlerts(second)]).toEqual([
    [],
    [],
  ]);
});

it('corrects a baseline learned at work in a later shift too', async () => {
  const { baseline } = await shift(null, [30, 74]);
  expect(restBpm((await shift(baseline, [10, 66])).baseline)).toBeCloseTo(66, 0);
});
