import { describe, expect, it } from 'vitest';
import { settingsSchema } from '../../../../src/base/settings/schema.js';
import { firstBaseline } from '../../../../src/stress/monitor/baseline/driver-baseline.js';
import { newCab, play, shift, statesIn, stressAlerts } from '../../../support/monitor.js';

const restBpm = ({ rest }) => 60_000 / rest.meanNN;
const warnings = (day) => stressAlerts(day).raised.filter((level) => level === 'warning').length;
const ALL_LEVELS = ['notice', 'warning', 'critical'];

describe('ordinary work', () => {
  it('is quiet for hours', async () => {
    const day = await shift(null, [10, 65], [180, 71]);
    expect(statesIn(day, 0)).not.toContain('high');
    expect(stressAlerts(day).raised).toEqual([]);
  });

  it('is learned though it lies a fifth above rest, and stress is caught above it', async () => {
    const day = await shift(null, [10, 65], [150, 79], [20, 99]);
    expect([statesIn(day, 130, 160), warnings(day)]).toEqual([['medium'], 1]);
    expect(stressAlerts(day).standing).toContain('warning');
  });

  it('may hold bursts of five minutes without a sound', async () => {
    const bursts = Array(6)
      .fill([
        [5, 92],
        [20, 70],
      ])
      .flat();
    expect(warnings(await shift(null, [40, 70], ...bursts))).toBe(0);
  });

  it('is its middle, so busy spells do not hide stress', async () => {
    const spells = Array(8)
      .fill([
        [5, 82],
        [10, 70],
      ])
      .flat();
    expect(warnings(await shift(null, [10, 66], ...spells, [20, 85]))).toBe(1);
  });

  it('is not learned from a pause, however long', () => {
    const context = (timeS) => ({ context: { isWorking: timeS < 2400 || timeS > 8400 } });
    const parts = [
      [10, 65],
      [30, 76],
      [100, 65],
      [60, 76],
    ];
    expect(stressAlerts(play(newCab(), parts, context)).raised).toEqual([]);
  });

  it('has a wider limit for a driver whose pulse swings', async () => {
    const swings = Array(12)
      .fill([
        [3, 64],
        [3, 80],
      ])
      .flat();
    const [even, swinging] = [await shift(null, [72, 72], [20, 80]), await shift(null, ...swings, [20, 80])];
    expect([warnings(even), warnings(swinging)]).toEqual([1, 0]);
  });

  it('has a fixed limit if the settings name one', () => {
    const start = { settings: settingsSchema.parse({ baseline: { limitShare: 0.13 } }) };
    const warningsAt = (bpm) =>
      warnings(
        play(newCab({}, start), [
          [60, 72],
          [20, bpm],
        ]),
      );
    expect([warningsAt(80), warningsAt(90)]).toEqual([0, 1]);
  });

  it('carries over to the next shift, which is then judged from its first minute', async () => {
    const { baseline } = await shift(null, [10, 65], [150, 79]);
    const [ordinary, stressed] = [await shift(baseline, [60, 79]), await shift(baseline, [20, 99])];
    expect([statesIn(ordinary, 2), stressAlerts(ordinary).raised]).toEqual([['medium'], []]);
    expect([statesIn(stressed, 1), stressAlerts(stressed).raised]).toEqual([['high'], ['notice', 'warning']]);
    expect(stressed.states[0].baseline).toBe('stored');
  });

  it('is not guessed from a short rest and then held against the next shift', async () => {
    const { baseline } = await shift(null, [12, 65]);
    expect(warnings(await shift(baseline, [120, 79]))).toBe(0);
  });

  it('follows a day on which the pulse is a little faster', async () => {
    const { baseline } = await shift(null, [10, 65], [150, 72]);
    expect(warnings(await shift(baseline, [180, 84]))).toBe(0);
  });
});

describe('stress never becomes normal', () => {
  it.each([
    [10, 88],
    [15, 88],
    [20, 95],
    [60, 82],
  ])('after %i calm minutes, in eight hours at %i bpm', async (calmMin, bpm) => {
    const day = await shift(null, [calmMin, 65], [480, bpm]);
    expect([statesIn(day, calmMin + 5), stressAlerts(day).standing]).toEqual([['high'], ALL_LEVELS]);
  });

  it('when it creeps up all day', async () => {
    const steps = Array.from({ length: 20 }, (_, i) => [30, 66 + 2 * i]);
    expect(stressAlerts(await shift(null, ...steps)).standing).toContain('warning');
  });

  it('in ten shifts without a calm minute', async () => {
    let { baseline } = await shift(null, [60, 65]);
    for (let day = 0; day < 10; day++) ({ baseline } = await shift(baseline, [60, 88]));
    expect(restBpm(baseline)).toBeCloseTo(65, 0);
    expect(warnings(await shift(baseline, [20, 88]))).toBe(1);
    expect(statesIn(await shift(baseline, [10, 65]), 1)).toEqual(['low']);
  });

  it('a step at a time', async () => {
    let { baseline } = await shift(null, [10, 65]);
    for (let bpm = 66; bpm < 100; bpm += 3) ({ baseline } = await shift(baseline, [120, bpm]));
    expect(restBpm(baseline)).toBeGreaterThan(65);
    expect(restBpm(baseline)).toBeLessThan(65 / 0.95);
    expect(warnings(await shift(baseline, [30, 105]))).toBe(1);
  });
});

describe('rest', () => {
  it('is not pinned by a climb into the cab', async () => {
    const first = await shift(null, [10, 95], [30, 68], [40, 95]);
    expect([restBpm(first.baseline), warnings(first)]).toEqual([expect.closeTo(68, 0), 1]);
    expect(warnings(await shift(first.baseline, [10, 68], [40, 95]))).toBe(1);
  });

  it.each(['provisional', 'learned'])('heals when an earlier release pinned it as %s', async (origin) => {
    const { rest } = (await shift(null, [10, 83])).baseline;
    const pinned = { origin, rest, workMeanNN: 648, leastMeanNN: 687, mostMeanNN: rest.meanNN };
    const day = await shift(pinned, [150, 68], [40, 95]);
    expect([restBpm(day.baseline), warnings(day)]).toEqual([expect.closeTo(68, 0), 1]);
  });

  it('follows a driver who gets fitter, a fifth of the way each full shift', async () => {
    const calibrated = firstBaseline((await shift(null, [10, 70])).baseline.rest, 'calibrated');
    expect(restBpm((await shift(calibrated, [250, 65])).baseline)).toBeCloseTo(68.95, 0);
    expect(restBpm((await shift(calibrated, [10, 65])).baseline)).toBeCloseTo(70, 0);
  });

  it('learns nothing from a shift without signal', async () => {
    const { baseline } = await shift(null, [10, 65]);
    const { snapshot, toSave } = await shift(baseline, [0.2, 50], [240, 0], [0.2, 50]);
    expect([toSave.baseline, snapshot.baseline.rest]).toEqual([null, baseline.rest]);
  });

  it('that was learned at work is corrected at the first real one, and that work stays ordinary', async () => {
    const day = await shift(null, [30, 80], [10, 66], [120, 80]);
    expect([restBpm(day.baseline), warnings(day)]).toEqual([expect.closeTo(66, 0), 0]);
    expect(statesIn(day, 130)).toEqual(['medium']);
  });

  it('is corrected in a later shift too', async () => {
    const { baseline } = await shift(null, [30, 74]);
    expect(restBpm((await shift(baseline, [10, 66])).baseline)).toBeCloseTo(66, 0);
  });

  it('is not upset by a doze once the driver has been seen at work, in that shift or the next', async () => {
    const first = await shift(null, [10, 68], [30, 78], [5, 58], [30, 78]);
    const second = await shift(first.baseline, [10, 68], [30, 78], [5, 58], [30, 78]);
    expect(restBpm(second.baseline)).toBeGreaterThan(66);
    expect([warnings(first), stressAlerts(second).raised]).toEqual([0, []]);
  });
});
