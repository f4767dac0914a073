import { expect, it } from 'vitest';
import { ShiftLog } from '../../../src/unit/console/shift-log.js';

const state = (timeS: number, state: string) => ({ type: 'state', timeS, state, heartRateBpm: 70 });

it('draws a break from when the electrodes came off', () => {
  const log = new ShiftLog(0, 900);
  for (let timeS = 10; timeS <= 2000; timeS += 10)
    log.add(state(timeS, timeS <= 600 ? 'low' : 'unknown'), timeS >= 1500);
  expect(log.timeline.spans).toEqual([
    { fromS: 0, toS: 600, state: 'low' },
    { fromS: 600, toS: 2000, state: 'break' },
  ]);
});

it('holds twelve hours however long it runs, and never forgets a raised alert', () => {
  const log = new ShiftLog(0, 900);
  log.add({ type: 'alert', id: 'old', timeS: 0 }, false);
  for (let timeS = 10; timeS <= 100 * 3600; timeS += 10) {
    log.add(state(timeS, timeS % 50 ? 'low' : 'high'), false);
    if (timeS % 100 === 0)
      for (const type of ['alert', 'alert-cleared']) log.add({ type, id: `${timeS}`, timeS }, false);
  }
  const { spans, heartRate, alerts } = log.timeline;
  expect([spans[0].fromS / 3600, heartRate.length, alerts.length]).toEqual([
    expect.closeTo(88, 1),
    1441,
    201,
  ]);
  expect(log.raised).toMatchObject([{ id: 'old' }]);
});
