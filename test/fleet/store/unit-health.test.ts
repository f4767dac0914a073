import { expect, it } from 'vitest';
import { enroll } from '../../../src/fleet/store/accounts.js';
import { listUnitHealth } from '../../../src/fleet/store/unit-health.js';
import { describeEachDatabase } from '../../support/fleet.js';
import { deviceReport, healthMessage } from '../../support/messages.js';

const hoursAgo = (hours: number) => new Date(Date.now() - 3_600_000 * hours).toISOString();

describeEachDatabase((context) => {
  const troubles = async () =>
    (await listUnitHealth(context.db, null)).map(({ unit, troubles }) => `${unit}: ${troubles}`);

  it('lists the worst first, and keeps readings through the reports that have none', async () => {
    const devices = {
      well: {
        batteryPercent: 21,
        temperatureC: 79,
        freeDiskMb: 100,
        faults: [{ part: 'panel', clockTime: hoursAgo(25) }],
      },
      late: { clockTime: hoursAgo(1) },
      slow: { clockTime: hoursAgo(72), faults: [{ part: 'panel', clockTime: hoursAgo(73) }] },
      unset: { isClockSet: false },
      crashed: { faults: [{ part: 'power', clockTime: hoursAgo(2) }] },
      hot: { temperatureC: 80 },
      flat: { batteryPercent: 20 },
      full: { freeDiskMb: 99, hadUnderVoltage: true },
    };
    for (const [unit, device] of Object.entries(devices)) {
      await enroll(context.db, unit);
      await context.record(deviceReport(unit, device));
      await context.record({ ...deviceReport(unit), device: undefined });
    }
    await context.record(healthMessage('b', { refusedRelease: '2.0.0' }));
    expect(await troubles()).toEqual([
      'full: disk,power',
      'crashed: power,faults',
      'flat: battery',
      'hot: heat',
      'b: upgrade',
      'slow: faults,clock',
      'late: clock',
      'unset: clock',
      'a: unheard',
      'well: ',
    ]);
  });

  it('gives the share of the time at work that had a usable signal', async () => {
    const day = ['judging', 'not-judging', 'on-break', 'parked', 'noisy', 'silent', 'parked'];
    for (const [i, activity] of day.entries())
      await context.record(
        healthMessage('a', {
          activity,
          everyS: 3600,
          uptimeS: 3600 * i,
          receivedMs: Date.parse(hoursAgo(7 - i)),
        }),
      );
    expect((await listUnitHealth(context.db, null))[0]).toMatchObject({
      usableShare: 0.75,
      troubles: ['signal'],
    });
  });
});
