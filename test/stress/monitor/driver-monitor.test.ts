import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { windowCase } from '../../support/cases.js';
import { ecgOf, inBlocks, RESTING } from '../../support/ecg.js';
import { repeat } from '../../support/intervals.js';
import {
  intervalSignal,
  monitorSignal,
  pulse,
  shift,
  shipped,
  statesIn,
  stressAlerts,
} from '../../support/monitor.js';

const sampled = (kind: string, sampleRateHz: number, samples: Float64Array) => (sizes: number[]) => ({
  kind,
  origin: 'test',
  sampleRateHz,
  blocks: inBlocks(samples, sizes),
});

describe('events do not depend on how a signal is split into blocks', () => {
  const script = [
    { ...RESTING, durationS: 240 },
    { ...RESTING, durationS: 20, looseElectrode: true },
    { ...RESTING, durationS: 420, heartRateBpm: 105, noiseMv: 0.1 },
  ];
  const heartRates = [...repeat(65, 240 * 15), ...repeat(0, 30 * 15), ...repeat(105, 420 * 15)].map(
    (bpm, i) => bpm && bpm + 3 * Math.sin(i / 20),
  );
  const blockSizes = fc
    .tuple(fc.array(fc.nat(3)), fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1 }))
    .map((sizes) => sizes.flat());

  it.each([
    ['ECG', sampled('ecg', 127.3, ecgOf({ script, sampleRateHz: 127.3 }).samples)],
    ['a heart rate', sampled('heart-rate', 15.5, Float64Array.from(heartRates))],
    ['intervals', (sizes) => intervalSignal(pulse([4, 65], [0.5, 0], [7, 105]), sizes)],
  ])('%s', async (_, signalIn) => {
    const { events } = await monitorSignal(signalIn([1e9]));
    expect(events.map((event) => event.kind ?? event.state ?? event.type)).toEqual(
      expect.arrayContaining(['low', 'unknown', 'high', 'sensor', 'stress', 'alert-cleared']),
    );
    await fc.assert(
      fc.asyncProperty(blockSizes, async (sizes) => {
        expect((await monitorSignal(signalIn(sizes))).events).toEqual(events);
      }),
      { numRuns: 20, examples: [[[1]]] },
    );
  });
});

it('says that it is learning, then that its baseline is provisional', async () => {
  const { states } = await monitorSignal(intervalSignal(pulse([10, 65])));
  expect(states[5]).toMatchObject({ timeS: 60, state: 'unknown', baseline: 'learning', heartRateBpm: 65 });
  expect(states[5].reason).toMatch(/learning/);
  expect(states.at(-1)).toMatchObject({ state: 'low', baseline: 'provisional' });
});

it('counts only good signal towards the baseline', async () => {
  const { states } = await monitorSignal(intervalSignal(pulse([1, 65], [20, 0], [1, 65])));
  expect(new Set(states.map((state) => state.baseline))).toEqual(new Set(['learning']));
});

it('says unknown while the signal is lost, though its window still holds good minutes', async () => {
  const { states } = await monitorSignal(intervalSignal(pulse([10, 65], [1, 0], [1, 65])));
  expect(states.find((state) => state.timeS === 630)).toMatchObject({
    state: 'unknown',
    heartRateBpm: null,
    reason: 'no signal',
    cause: 'missing',
  });
  expect(states.at(-1).state).toBe('low');
});

it('measures the spectrum when only that has a weight', async () => {
  const library = { ...shipped, learned: { weights: { hf: 1 }, k: 5 } };
  const { states } = await monitorSignal(intervalSignal(pulse([6, 65])), null, { library });
  expect(states.at(-1).confidence).toBeGreaterThan(0);
});

it('does not change its state for one odd vote', async () => {
  const { cab } = await shift(null, [10, 65]);
  const votingFor = (label) => ({
    ...shipped,
    cases: shipped.cases.map((known) => ({ ...known, label })),
  });
  const states = ['high', 'low', 'high', 'high', 'high'].flatMap((label, vote) =>
    Array.from({ length: 10 }, (_, i) => {
      const timeS = 602 + 10 * vote + i;
      const second = { timeS, intervals: [{ endS: timeS, ms: 1000 }], fault: null };
      return cab.step({ second, loaded: { library: votingFor(label) } }).events;
    }).flatMap((events) => events.flatMap((event) => event.state ?? [])),
  );
  expect(states).toEqual(['low', 'low', 'low', 'high', 'high']);
});

describe('a confirmed "I am fine" at 92 bpm', () => {
  const replay = async (bpm: number) => {
    const { snapshot, baseline } = await shift(null, [40, 68], [5, 92]);
    const own = windowCase('fine', { ...snapshot.window.whole(), label: 'medium', person: 'ada' });
    const library = { ...shipped, cases: [...shipped.cases, own] };
    return monitorSignal(intervalSignal(pulse([20, bpm])), baseline, { library });
  };

  it.each([90, 92, 94])('holds at %i', async (bpm) => {
    const day = await replay(bpm);
    expect([statesIn(day, 2), stressAlerts(day).raised]).toEqual([['medium'], []]);
  });

  it.each([101, 110, 140])('says nothing about %i', async (bpm) => {
    const day = await replay(bpm);
    expect([statesIn(day, 2), stressAlerts(day).raised]).toEqual([['high'], ['notice', 'warning']]);
  });
});

describe('an unnamed driver', () => {
  const unnamed = (parts, contextAt?) =>
    monitorSignal(intervalSignal(pulse(...parts)), null, { isUnnamed: true, contextAt });

  it('may be somebody with a faster pulse after a break', async () => {
    const day = await unnamed([
      [40, 58],
      [30, 0],
      [10, 74],
      [60, 80],
    ]);
    expect([statesIn(day, 71, 72), stressAlerts(day).raised]).toEqual([['learning'], []]);
  });

  it('or with a slower one, whose stress is caught', async () => {
    const day = await unnamed([
      [90, 82],
      [30, 0],
      [10, 58],
      [20, 82],
    ]);
    expect(stressAlerts(day).standing).toContain('warning');
  });

  it('is the same after a short gap, and after a lunch with the sensor on', async () => {
    const lunch = (timeS) => ({ isWorking: timeS < 2400 || timeS > 4200 });
    expect(
      statesIn(
        await unnamed([
          [40, 58],
          [5, 0],
          [5, 82],
        ]),
        47,
      ),
    ).toEqual(['high']);
    expect(
      statesIn(
        await unnamed(
          [
            [70, 58],
            [5, 82],
          ],
          lunch,
        ),
        72,
      ),
    ).toEqual(['high']);
  });
});

it('takes a heart-rate channel that is frozen for a sensor fault, and not for stress', async () => {
  const bpms = Float64Array.from({ length: 4200 }, (_, s) => (s < 600 ? 65 + (s % 7) / 3 : 95));
  const { events, snapshot } = await monitorSignal({
    kind: 'heart-rate',
    sampleRateHz: 1,
    origin: 'test',
    blocks: inBlocks(bpms, [60]),
  });
  expect(events.filter(({ type }) => type === 'alert')).toMatchObject([{ kind: 'sensor', cause: 'flat' }]);
  expect(snapshot.activity).toBe('not-worn');
});

it.each([
  ['judging', [[10, 65]], {}],
  [
    'judging',
    [
      [10, 65],
      [0.25, 0],
      [0.02, 65],
    ],
    {},
  ],
  ['not-judging', [[0.5, 65]], {}],
  [
    'not-worn',
    [
      [10, 65],
      [5, 0],
      [0.02, 65],
    ],
    {},
  ],
  [
    'on-break',
    [
      [10, 65],
      [5, 0],
      [0.02, 65],
    ],
    { isSeated: false },
  ],
  ['on-break', [[15, 65]], { isWorking: false }],
])('tells the fleet %s after %j with %j', async (activity, parts, later) => {
  const contextAt = (timeS) => (timeS > 600 ? later : {});
  const { snapshot } = await monitorSignal(intervalSignal(pulse(...parts)), null, { contextAt });
  expect(snapshot.activity).toBe(activity);
});
