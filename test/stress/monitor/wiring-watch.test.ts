import { expect, it } from 'vitest';
import { intervalSignal, monitorSignal, pulse, statesIn } from '../../support/monitor.js';

const withContext = (contextAt, ...parts) =>
  monitorSignal(intervalSignal(pulse(...parts)), null, { contextAt });

it.each([
  [{ isIgnitionOn: false }, 'parked', 'ignition off'],
  [{ isSeated: false }, 'out-of-seat', 'seat empty'],
])(
  'reports %j for a broken wire after two hours of heartbeats, and goes on without it',
  async (stuck, cause, words) => {
    const day = await withContext(
      (timeS) => (timeS < 8700 ? stuck : { isIgnitionOn: true, isSeated: true }),
      [150, 70],
    );
    expect([statesIn(day, 1, 119), statesIn(day, 144)]).toEqual([[cause], ['low']]);
    expect(day.events.filter(({ type }) => type !== 'state')).toMatchObject([
      { kind: 'sensor', timeS: 7200, problem: expect.stringContaining(words) },
      { type: 'alert-cleared' },
    ]);
  },
);

it('believes a working machine before either wire', async () => {
  const day = await withContext(() => ({ isIgnitionOn: false, isSeated: false, isWorking: true }), [10, 70]);
  expect([statesIn(day, 4), day.snapshot.activity]).toEqual([['low'], 'judging']);
});

it('stays parked through a night without the sensor', async () => {
  const { events, snapshot } = await withContext(() => ({ isIgnitionOn: false }), [1, 70], [600, 0], [1, 70]);
  expect([events.filter(({ type }) => type === 'alert'), snapshot.activity]).toEqual([[], 'parked']);
});

it('still reports a lost signal while a wire is suspected, and then the wire again', async () => {
  const { events } = await withContext(() => ({ isIgnitionOn: false }), [125, 70], [5, 0], [5, 70]);
  expect(events.filter(({ type }) => type === 'alert').map(({ cause }) => cause ?? 'wire')).toEqual([
    'wire',
    'missing',
    'wire',
  ]);
});

it('waits after the key is turned, as at a fresh start', async () => {
  const { snapshot } = await withContext((timeS) => ({ isIgnitionOn: timeS > 1200 }), [20.25, 70]);
  expect([snapshot.display.status, snapshot.activity]).toEqual(['waiting', 'not-judging']);
});
