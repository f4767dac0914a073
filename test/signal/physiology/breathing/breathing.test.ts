import { expect, it } from 'vitest';
import { scoreInhalations, scoreRates } from '../../../../rig/scores/breathing.js';
import { Random } from '../../../../src/io/simulator/random.js';
import { sum } from '../../../../src/signal/dsp/statistics.js';
import { breathingMeasures, findBreathing } from '../../../../src/signal/physiology/breathing/breathing.js';
import { describeWithRecordings } from '../../../support/requirements.js';

const random = new Random(1);
const channel = (source: string, valueAt: (timeS: number) => number) => ({
  source,
  rateHz: 16,
  values: Float64Array.from({ length: 16 * 120 }, (_, i) => valueAt(i / 16)),
});
const find = (sensor, shapes = null, capnogramLagS = 0) =>
  findBreathing(sensor, shapes, { durationS: 120, capnogramLagS });

it("finds a capnogram's inhalations through heartbeat ripple, and moves them by the sensor's lag", () => {
  const capnogram = channel('capnogram', (timeS) => (timeS % 5 >= 3 ? 0 : 5) + 0.4 * Math.sin(8 * timeS));
  for (const lagS of [0, 1.5]) {
    const { breaths } = find(capnogram, null, lagS);
    expect(breaths).toHaveLength(23);
    expect(breaths[2]).toEqual({
      startS: expect.closeTo(13 - lagS, 0.7),
      exhaleS: expect.closeTo(15 - lagS, 0.7),
      endS: expect.closeTo(18 - lagS, 0.7),
    });
  }
});

it.each([6, 15, 40])('counts %i breaths a minute on a drifting, noisy belt with a gap', (perMin) => {
  const belt = channel('belt', (timeS) =>
    timeS > 50 && timeS < 62
      ? Number.NaN
      : Math.sin((Math.PI * perMin * timeS) / 30) + timeS / 20 + 0.15 * random.normal(),
  );
  const found = find(belt);
  expect(breathingMeasures(found)).toMatchObject({
    ratePerMin: expect.closeTo(perMin, 0),
    // Runs of 50 s give bins of 1/64 Hz.
    dominantHz: expect.closeTo(perMin / 60, 1.8),
  });
  expect(found.breaths.filter(({ startS, endS }) => startS < 62 && endS > 50)).toEqual([]);
});

it.each([1, -1])('takes rate and phase from the shapes, whichever way they swing (%i)', (sign) => {
  const lungs = (timeS: number) => Math.sin((Math.PI * timeS) / 5) ** 4;
  const shapes = Array.from({ length: 150 }, (_, i) => ({
    timeS: 0.8 * i,
    sizes: [sign, -sign / 2, 0].map((gain) => gain * lungs(0.8 * i) + 0.05 * random.normal()),
  }));
  const found = find(null, shapes);
  expect([found.source, breathingMeasures(found).ratePerMin]).toEqual(['ecg', expect.closeTo(12, 0)]);
  expect(found.breaths.filter(({ exhaleS }) => lungs(exhaleS) < 0.7)).toEqual([]);
});

it('finds no breathing in the shapes when only the intervals swing', () => {
  const shapes = Array.from({ length: 700 }, (_, i) => ({
    timeS: 0.8 * i + 0.1 * Math.sin(1.2 * i),
    sizes: [1, 2, 3].map(() => random.normal()),
  }));
  expect(findBreathing(null, shapes, { durationS: 560 })).toContain('shows no breathing');
});

describeWithRecordings('on real recordings', () => {
  it('finds the rated starts of inhalation with an F1 of 98%', async () => {
    expect((await scoreInhalations()).f1).toBeGreaterThanOrEqual(0.98);
  });

  it('is within two breaths a minute from the ECG alone, in 80% of minutes', async () => {
    const scores = await scoreRates();
    for (const { set, minuteCount, rightInWhole } of scores)
      expect(rightInWhole / minuteCount, set).toBeGreaterThanOrEqual(0.8);
    expect(
      sum(scores.map(({ rightAlone }) => rightAlone)) / sum(scores.map(({ minuteCount }) => minuteCount)),
    ).toBeGreaterThanOrEqual(0.8);
  });
});
