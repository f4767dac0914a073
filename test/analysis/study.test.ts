import { expect, it } from 'vitest';
import { joinBlocks } from '../../rig/datasets/files.js';
import { readHeart, readRecorded } from '../../src/analysis/recorded.js';
import { analyzePart, studyOf, summarise } from '../../src/analysis/study.js';
import { trendOf } from '../../src/analysis/trend.js';
import { normsFor } from '../../src/base/main-measures.js';
import { NO_MARKS } from '../../src/base/marks.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { openHeartSignal } from '../../src/io/recordings/open.js';
import { CaseStore } from '../../src/io/storage/case-store.js';
import { inBlocks } from '../support/ecg.js';
import { fibrillation, intervalsOf, swinging } from '../support/intervals.js';
import { expectWithin } from '../support/near.js';
import { describeWithRecordings, recording } from '../support/requirements.js';
import { scratchDir } from '../support/scratch.js';

const NOTHING = { shapes: null, breathing: null, temperatureC: null, skinConductance: null };
const steady = (durationS: number, meanMs = 900, swingMs = 40) =>
  swinging(durationS, meanMs, [{ hz: 0.2, ms: swingMs }]);
const study = (recorded, marks = {}) => studyOf('a', recorded, { ...NO_MARKS, ...marks }, DEFAULT_SETTINGS);

function ofIntervals(lengthsMs: number[], marks = {}) {
  const intervals = intervalsOf(lengthsMs);
  const durationS = intervals.at(-1).endS;
  return study({ ...NOTHING, durationS, heart: { source: 'intervals', durationS, intervals } }, marks);
}

it('gives for a stretch of intervals what they give alone', () => {
  const [first, second] = [steady(200), steady(300, 700, 20)];
  const whole = ofIntervals([...first, ...second, ...first]);
  const [fromS, toS] = [first.length, first.length + second.length].map(
    (count) => whole.recorded.heart.intervals[count - 1].endS,
  );
  const [part, alone] = [summarise(whole, { name: '', fromS, toS }), summarise(ofIntervals(second), null)];
  for (const [name, value] of Object.entries(alone.hrv))
    expect(part.hrv[name], name).toEqual(typeof value === 'number' ? expect.closeTo(value, 4) : value);
});

it('counts the pulse over time, while the mean rate weighs each beat alike', () => {
  const { hrv } = summarise(ofIntervals([...steady(300, 1200, 0), ...steady(300, 600, 0)]), null);
  expect([hrv.pulseBpm, hrv.meanHr]).toEqual([expect.closeTo(75, 0), expect.closeTo(83.3, 0)]);
  const lengthsMs = fibrillation(300, 700);
  const irregular = summarise(ofIntervals(lengthsMs), null);
  expect(irregular.hrv.pulseBpm).toBeCloseTo((60 * lengthsMs.length) / irregular.durationS, 6);
});

it('warns of the stretch that is irregular, and offers a range only where length and rhythm fit', () => {
  const whole = ofIntervals([...steady(3600), ...fibrillation(300, 700)]);
  const [calm, long, irregular] = [
    [0, 300],
    [0, 1800],
    [3602, 3900],
  ].map(([fromS, toS]) => summarise(whole, { name: '', fromS, toS }));
  expect([calm.warnings, irregular.warnings]).toEqual([
    [],
    [expect.stringContaining('irregular in 100% of the stretch')],
  ]);
  expect([calm, long, irregular].map((one) => normsFor(one)?.ranges.rmssd)).toEqual([
    '19 to 75',
    undefined,
    undefined,
  ]);
  expect(normsFor({ ...calm, durationS: 86_400, intervals: { normalS: 80_000 } }).ranges.sdnn).toBe(
    '141 ± 39',
  );
});

it('follows pulse, RMSSD and state over time, and knows none of them in noise', () => {
  const whole = ofIntervals([...steady(900), ...steady(600, 640, 8)], { noise: [{ fromS: 400, toS: 600 }] });
  const trend = trendOf(whole, new CaseStore(scratchDir(), expect.fail).shippedOnly());
  const at = (timeS: number) =>
    [trend.pulseBpm, trend.rmssdMs, trend.states].map((column) => column[trend.timesS.indexOf(timeS)]);
  expect(at(300)).toEqual([expect.closeTo(66.7, 0), expect.closeTo(30, -0.5), 'low']);
  expect(at(500)).toEqual([null, null, 'unknown']);
  expect(at(1400)).toEqual([expect.closeTo(93.8, 0), expect.closeTo(4.4, 0), 'high']);
});

describeWithRecordings('a stretch of drive05', () => {
  it('gives what its samples give alone, but for the first beats', async () => {
    const path = recording('drivedb/drive05.hea');
    const whole = study({ ...(await readRecorded(path, {}, DEFAULT_SETTINGS)), breathing: null });
    const signal = await openHeartSignal(path);
    const blocks = [];
    for await (const block of signal.blocks) blocks.push(block.slice());
    const samples = joinBlocks(blocks);
    for (const [fromS, toS] of [
      [300, 600],
      [3200, 3800],
    ]) {
      const cut = samples.subarray(fromS * signal.sampleRateHz, toS * signal.sampleRateHz);
      const heart = await readHeart({ ...signal, blocks: inBlocks(cut, [4096]) }, DEFAULT_SETTINGS);
      const alone = analyzePart(study({ ...NOTHING, ...heart, durationS: toS - fromS }), null);
      const part = analyzePart(whole, { name: '', fromS, toS });
      expect(Math.abs(part.intervals.count - alone.intervals.count)).toBeLessThanOrEqual(5);
      for (const name of ['pulseBpm', 'meanNN', 'sdnn', 'rmssd'])
        expectWithin(part.hrv[name], alone.hrv[name], 0.01);
      // Welch's segments start at the first beat, so they shift with it.
      for (const name of ['lf', 'hf']) expectWithin(part.hrv[name], alone.hrv[name], 0.05);
      expectWithin(part.morphology.meanQrsMs, alone.morphology.meanQrsMs, 0.01);
    }
  });
});
