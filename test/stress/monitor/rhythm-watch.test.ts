import { expect, it } from 'vitest';
import { loadChannel, recordingPath } from '../../../rig/datasets/files.js';
import { inBlocks } from '../../support/ecg.js';
import { fibrillation, withPrematureBeats } from '../../support/intervals.js';
import {
  intervalSignal,
  monitorSignal,
  pulse,
  shift,
  statesIn,
  stressAlerts,
} from '../../support/monitor.js';
import { describeWithRecordings } from '../../support/requirements.js';

const after20Min = (...lengthsMs: number[][]) =>
  monitorSignal(intervalSignal([pulse([20, 70]), ...lengthsMs].flat()));

it('names fibrillation, shows its true pulse, raises nothing and learns nothing', async () => {
  const day = await after20Min(fibrillation(3600, 500), pulse([10, 70]));
  expect([statesIn(day, 22, 79), statesIn(day, 85)]).toEqual([['irregular-rhythm'], ['low']]);
  expect(day.states.find(({ timeS }) => timeS === 3000).heartRateBpm).toBeCloseTo(120, -1);
  expect(stressAlerts(day).raised).toEqual([]);
  expect(day.baseline.rest.meanNN).toBeCloseTo((await shift(null, [30, 70])).baseline.rest.meanNN, -1);
});

it('says "not judging" in half an hour of bigeminy, and mentions a doctor only once it has lasted', async () => {
  const { states, snapshot } = await after20Min(withPrematureBeats(pulse([30, 70]), 2));
  expect([snapshot.display.status, snapshot.activity]).toEqual(['not-judging', 'not-judging']);
  expect(states.at(-1).heartRateBpm).toBeCloseTo(70, -1);
  expect(states.find(({ reason }) => reason?.includes('doctor')).timeS / 60).toBeCloseTo(30.5, 0);
});

describeWithRecordings('clean ECG with many premature beats', () => {
  it.each(['106', '201', '208'])(
    'in record %s is an irregular rhythm, and no fault of the electrodes',
    async (record) => {
      const { samples, sampleRateHz } = await loadChannel(recordingPath('mitdb', `${record}.hea`), 0);
      const { events, states } = await monitorSignal({
        kind: 'ecg',
        origin: record,
        sampleRateHz,
        blocks: inBlocks(samples, [4096]),
      });
      expect(events.filter(({ type }) => type === 'alert')).toEqual([]);
      expect(
        states.filter(({ cause }) => cause === 'irregular-rhythm').length / states.length,
      ).toBeGreaterThan(0.5);
      expect(Math.min(...states.flatMap(({ heartRateBpm }) => heartRateBpm ?? []))).toBeGreaterThan(38);
    },
  );
});

it('does not take the even, very fast rhythm that follows fibrillation for strain', async () => {
  const day = await after20Min(fibrillation(300, 500), pulse([20, 130]), pulse([10, 70]));
  expect([statesIn(day, 22, 45), statesIn(day, 50)]).toEqual([['irregular-rhythm'], ['low']]);
  expect(stressAlerts(day).raised).toEqual([]);
});
