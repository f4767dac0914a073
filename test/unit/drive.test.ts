import { beforeAll, expect, it } from 'vitest';
import { loadChannel } from '../../rig/datasets/files.js';
import { loadDrives, type Stretch } from '../../rig/datasets/people.js';
import { readShippedCases } from '../../src/io/storage/case-file.js';
import { mean, median } from '../../src/signal/dsp/statistics.js';
import { eventually, startMosquitto, subscribe } from '../support/broker.js';
import { cabpulseEvents } from '../support/cli.js';
import { describeWithMosquitto, describeWithRecordings, recording } from '../support/requirements.js';

const LEAD_OFF = { fromS: 1881, toS: 2180 };
const HEART_RATE_CHANNEL = 4;

const replay = (...args: string[]) =>
  cabpulseEvents('monitor', '--replay', recording('drivedb/drive05.hea'), '--speed', 'max', ...args);

describeWithRecordings('a real drive', () => {
  let stretches: readonly Stretch[];
  let replayed: ReturnType<typeof replay>;
  const events = () => (replayed ??= replay());
  const statesIn = async ({ fromS, toS }) =>
    (await events()).filter(({ type, timeS }) => type === 'state' && timeS > fromS && timeS <= toS);
  beforeAll(() => {
    stretches = loadDrives().find((drive) => drive.name === 'drive05')!.stretches;
  });

  it('has no cases in the library that classifies it', () => {
    expect(readShippedCases().cases.filter((known) => known.person.includes('drive05'))).toEqual([]);
  });

  it('plays to the end, with a state every 10 s', async () => {
    const states = await statesIn({ fromS: 0, toS: Infinity });
    expect(states.map((state) => state.timeS)).toEqual(Array.from({ length: 505 }, (_, i) => 10 * (i + 1)));
  });

  it("agrees with the record's own heart rate in every stretch", async () => {
    const { samples, sampleRateHz } = await loadChannel(recording('drivedb/drive05.hea'), HEART_RATE_CHANNEL);
    for (const stretch of stretches) {
      const theirs = samples
        .subarray(stretch.fromS * sampleRateHz, stretch.toS * sampleRateHz)
        .filter((bpm) => bpm > 0);
      const ours = (await statesIn(stretch)).flatMap((state) => state.heartRateBpm ?? []);
      expect(Math.abs(median(ours) - median(theirs)), stretch.name).toBeLessThanOrEqual(3);
    }
  });

  it('puts the first city stretch well above both rests', async () => {
    const [city, rest1, rest2] = await Promise.all(
      ['city1', 'rest1', 'rest2'].map(async (name) => {
        const states = await statesIn(stretches.find((stretch) => stretch.name === name));
        return mean(
          states.map(({ state }) => ['low', 'medium', 'high'].indexOf(state)).filter((rank) => rank >= 0),
        );
      }),
    );
    expect(city).toBeGreaterThan(Math.max(rest1, rest2) + 1);
  });

  it('raises one sensor alert when the lead falls off, and knows nothing until it is back', async () => {
    const [alert, ...others] = (await events()).filter((event) => event.kind === 'sensor');
    const cleared = (await events()).find((event) => event.type === 'alert-cleared' && event.id === alert.id);
    expect(others).toEqual([]);
    expect(alert.timeS - LEAD_OFF.fromS).toSatisfy((delayS) => delayS > 0 && delayS <= 10);
    expect(cleared.timeS - LEAD_OFF.toS).toSatisfy((delayS) => delayS > 0 && delayS <= 15);
    expect(
      new Set((await statesIn(LEAD_OFF)).map(({ state, heartRateBpm }) => `${state} ${heartRateBpm}`)),
    ).toEqual(new Set(['unknown null']));
  });

  describeWithMosquitto('with a real broker', () => {
    it('delivers every alert that may leave the cab, under the same id', async () => {
      const { url } = await startMosquitto();
      const received = await subscribe(url);
      const raised = (await replay('--broker', url, '--unit', 'loader-5')).filter(
        ({ type, kind, level }) => type === 'alert' && !(kind === 'stress' && level === 'notice'),
      );
      expect(raised.map((alert) => alert.kind)).toContain('sensor');
      await eventually(() =>
        expect(received.filter((message) => message.type === 'alert')).toMatchObject(raised),
      );
    });
  });
});
