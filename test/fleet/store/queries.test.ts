import { expect, it } from 'vitest';
import { driverHash } from '../../../src/base/driver-hash.js';
import { changeAccount, enroll } from '../../../src/fleet/store/accounts.js';
import {
  acknowledge,
  acknowledgeFinished,
  alertsByHour,
  allAlerts,
  countFinished,
  listAlerts,
} from '../../../src/fleet/store/alerts.js';
import { findMachine, machineOverview } from '../../../src/fleet/store/machines.js';
import { deleteExpired, forgetDriver } from '../../../src/fleet/store/retention.js';
import { describeEachDatabase, storedAlerts } from '../../support/fleet.js';
import { alertMessage, followUp, healthMessage } from '../../support/messages.js';

const DAY_MS = 86_400_000;
const SENSOR = { kind: 'sensor', level: 'notice', cause: 'flat' };

describeEachDatabase((context) => {
  const overview = async (search = '') =>
    (await machineOverview(context.db, null, { search })).machines.map(
      ({ unit, attention }) => `${unit} ${attention}`,
    );

  it('sorts machines by need of attention', async () => {
    const { db, record } = context;
    const online = ['a', 'loose', 'warned', 'seen', 'over', 'calmed', 'l10', 'l9'];
    for (const unit of [...online, 'parked', 'gone']) await enroll(db, unit);
    await changeAccount(db, 'gone', { secretHash: null });
    await record(...online.map((unit) => healthMessage(unit)));
    await record(
      alertMessage('over', 1, { level: 'critical' }),
      followUp('alert-cleared', 'over', 2, 'a-1'),
      alertMessage('calmed', 1),
      followUp('alert-cleared', 'calmed', 2, 'a-1'),
      alertMessage('warned', 1),
      alertMessage('seen', 1, { level: 'critical' }),
      alertMessage('loose', 1, SENSOR),
      alertMessage('parked', 1, SENSOR),
    );
    await acknowledge(db, (await storedAlerts(db, 'seen'))[0], 'x', null);
    expect(await overview()).toEqual([
      'seen alert',
      'warned alert',
      'over alert',
      'loose sensor',
      'b offline',
      'parked offline',
      'a fine',
      'calmed fine',
      'l9 fine',
      'l10 fine',
    ]);
    await changeAccount(db, 'b', { name: 'Östra 100%' });
    expect(await overview(' ÖSTRA ')).toEqual(['b offline']);
    expect((await machineOverview(db, null, { search: 'nothing' })).counts).toEqual({
      alert: 3,
      sensor: 1,
      offline: 2,
      unsure: 0,
      'not-judging': 0,
      fine: 4,
    });
  });

  it('shows a finished pulse alert before the strain that followed it', async () => {
    const { db, record } = context;
    for (const [n, kind] of [
      [1, 'pulse'],
      [3, 'stress'],
    ] as const)
      await record(
        alertMessage('a', n, { level: 'critical', kind }),
        followUp('alert-cleared', 'a', n + 1, `a-${n}`),
      );
    expect((await findMachine(db, null, 'a')).alert).toMatchObject({ kind: 'pulse' });
  });

  it('shows a raised alert before finished ones that came later, and acknowledges those at once', async () => {
    const { db, record } = context;
    const finished = (unit: string, n: number) => [
      alertMessage(unit, n, { level: 'critical' }),
      followUp('alert-cleared', unit, n + 1, `a-${n}`),
    ];
    await record(alertMessage('a', 9, { level: 'critical' }));
    await record(...[1, 3, 5].flatMap((n) => [...finished('a', n), ...finished('b', n)]));
    const { machines, unacknowledged } = await machineOverview(db, null);
    expect(machines).toMatchObject([
      { unit: 'a', alert: { id: 'a-9' }, hasFinished: true },
      { unit: 'b', alert: { id: 'a-5' }, hasFinished: true },
    ]);
    expect(unacknowledged.map(({ unit, id }) => `${unit} ${id}`)).toEqual(['b a-5', 'a a-9']);
    const shown = await countFinished(db, 'a');
    await record(...finished('a', 7));
    expect(await acknowledgeFinished(db, { unit: 'a', ...shown }, 'x', null)).toBe(3);
    expect((await findMachine(db, null, 'a')).alert).toMatchObject({ id: 'a-9', acknowledgedAt: null });
    expect([shown.count, (await countFinished(db, 'a')).count]).toEqual([3, 1]);
  });

  it('lists the critical alerts that a full page hides, and a pulse alert before any', async () => {
    const { db, record } = context;
    const units = Array.from({ length: 150 }, (_, i) => `m${i}`);
    await db.transaction().execute((tx) => Promise.all(units.map((unit) => enroll(tx, unit))));
    await record(alertMessage('a', 1, { level: 'critical', kind: 'pulse' }));
    await record(...units.map((unit) => alertMessage(unit, 1, { level: 'critical' })));
    const { machines, unacknowledged, unacknowledgedAtAllSites } = await machineOverview(db, null);
    const hidden = unacknowledgedAtAllSites.filter(
      (alert) => !machines.some(({ unit }) => unit === alert.unit),
    );
    expect(hidden.length).toBeGreaterThan(10);
    expect(machines[0].unit).toBe('a');
    for (const alerts of [unacknowledgedAtAllSites, unacknowledged])
      expect(alerts.map(({ unit }) => unit)).toContain('a');
  });

  it('reaches every machine, a page at a time', async () => {
    await context.db.transaction().execute(async (tx) => {
      for (let i = 0; i < 248; i++) await enroll(tx, `m${i}`);
    });
    const pages = await Promise.all(
      [0, 120, 240].map((offset) => machineOverview(context.db, null, { offset })),
    );
    expect(new Set(pages.flatMap(({ machines }) => machines.map(({ unit }) => unit))).size).toBe(250);
  });

  it('finds the alerts that arrived since a time, however long ago they were raised', async () => {
    const { db, record } = context;
    await record(
      ...[300, 100, 200].map((receivedMs, i) => alertMessage('a', i + 1, { receivedMs, ageS: 1e6 })),
    );
    const since = async (sinceMs: number) =>
      (await listAlerts(db, { sites: null, sinceMs })).map(({ id }) => id);
    expect([await since(200), await since(301)]).toEqual([['a-3', 'a-1'], []]);
  });

  it('lets one dispatcher acknowledge an episode, and nothing beside it', async () => {
    const { db, record } = context;
    await record(
      alertMessage('b', 1),
      alertMessage('a', 1),
      alertMessage('a', 2, { kind: 'break-due' }),
      alertMessage('a', 3, { level: 'critical' }),
    );
    const [critical] = await storedAlerts(db, 'a');
    const outcomes = await Promise.all(['x', 'y'].map((name) => acknowledge(db, critical, name, 'called')));
    expect(outcomes.filter(Boolean)).toMatchObject([
      [{ unit: 'a', message: { type: 'alert-seen', id: 'a-3' } }],
    ]);
    expect((await storedAlerts(db)).map(({ note }) => note)).toEqual(['called', null, 'called', null]);
  });

  it('acknowledges the warning of an episode with its critical alert, whichever was stored first', async () => {
    const { db, record } = context;
    await record(alertMessage('a', 2, { level: 'critical' }), alertMessage('a', 1));
    await acknowledge(db, (await storedAlerts(db, 'a'))[0], 'x', null);
    expect((await storedAlerts(db)).map(({ acknowledgedBy }) => acknowledgedBy)).toEqual(['x', 'x']);
  });

  it('pages through all alerts, and through those of one unit in its own order', async () => {
    const { db, record } = context;
    const sequences = Array.from({ length: 1100 }, (_, i) => ((i * 7) % 1100) + 1);
    await record(alertMessage('b', 1), ...sequences.map((sequence) => alertMessage('a', sequence)));
    const all = async (unit = undefined, limit = undefined) => {
      const found = [];
      for await (const page of allAlerts(db, { sites: null, unit, limit }))
        found.push(...page.map(({ sequence }) => sequence));
      return found;
    };
    expect(await all()).toEqual([...sequences.toReversed(), 1]);
    expect(await all('a')).toEqual(sequences.toSorted((x, y) => y - x));
    expect(await all('a', 501)).toHaveLength(501);
    expect(await listAlerts(db, { sites: null, unit: 'nobody', limit: 5 })).toEqual([]);
  });

  it('counts alerts by the hour in which they were raised, in any time zone', async () => {
    const midnightMs = Math.floor(Date.now() / DAY_MS - 1) * DAY_MS;
    const at = (hours: number) => ({ clockTime: new Date(midnightMs + hours * 3_600_000).toISOString() });
    await context.record(
      alertMessage('a', 1, at(0.2)),
      alertMessage('a', 2, { ...at(0.3), ...SENSOR }),
      alertMessage('b', 1, at(-240)),
    );
    const hours = await alertsByHour(context.db, null, 7, 'Asia/Kathmandu');
    expect(hours.slice(5, 7)).toEqual([
      { stress: 1, 'break-due': 0, sensor: 0, pulse: 0, other: 0 },
      { stress: 0, 'break-due': 0, sensor: 1, pulse: 0, other: 0 },
    ]);
    expect((await alertsByHour(context.db, null, 30, 'UTC'))[0].stress).toBe(2);
    await changeAccount(context.db, 'a', { site: 'North' });
    expect(await alertsByHour(context.db, ['North'], 30, 'Asia/Kathmandu')).toEqual(hours);
  });

  it('deletes what is past its retention, counted from arrival, and forgets a driver on request', async () => {
    const { db, record } = context;
    const old = { receivedMs: Date.now() - 31 * DAY_MS, ageS: 0, level: 'critical' };
    await record(...Array.from({ length: 1200 }, (_, i) => alertMessage('b', i + 1, old)));
    await record(
      alertMessage('a', 1, { ageS: (40 * DAY_MS) / 1000, driver: 'ada' }),
      alertMessage('a', 2, { ageS: 0, driver: 'bo' }),
    );
    await deleteExpired(db, 30);
    expect(await forgetDriver(db, driverHash('Ada'))).toBe(1);
    expect((await storedAlerts(db)).map(({ driver }) => driver)).toEqual(['bo', null]);
    expect(await db.selectFrom('calls').selectAll().execute()).toEqual([]);
    expect(await db.selectFrom('alertCounts').select('count').execute()).toEqual([{ count: 1 }]);
  });

  it('opens again with all its content, but not if a newer release has changed it', async () => {
    await context.record(alertMessage('a', 1));
    const again = await context.open();
    expect(await storedAlerts(again)).toHaveLength(1);
    await again.insertInto('schemaVersions').values({ version: 999 }).execute();
    await again.destroy();
    await expect(context.open()).rejects.toThrow('has schema version 999, which needs a newer cabpulse');
  });
});
