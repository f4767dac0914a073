import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { enroll } from '../../src/fleet/store/accounts.js';
import { backUp, restore, withBackup } from '../../src/fleet/store/backup.js';
import { connectClient, eventually } from '../support/broker.js';
import { cabpulse } from '../support/cli.js';
import { describeEachDatabase, startOwnFleet, storedAlerts } from '../support/fleet.js';
import { alertMessage, followUp, healthMessage } from '../support/messages.js';
import { startMailServer, startWebhookReceiver, WEBHOOK_SECRET } from '../support/receivers.js';
import { scratchDir } from '../support/scratch.js';

describeEachDatabase((context) => {
  /** A server, and a plain client in the place of the unit `a`. */
  async function start(settings = {}) {
    const fleet = await startOwnFleet({ databaseUrl: context.url, ...settings }, context.dir);
    const account = { username: 'a', password: await enroll(fleet.db, 'a') };
    const { client, received } = await connectClient(fleet.brokerUrl, account, 'cabpulse/units/a/inbox');
    const call = await fleet.signIn();
    const publish = (channel: string, message) =>
      client.publishAsync(`cabpulse/units/a/${channel}`, JSON.stringify(message), { qos: 1 });
    const deliver = async (...messages) => {
      for (const message of messages) await publish('alerts', { ...message, ageS: 1 });
      const keys = messages.map(({ id, type }) => ({ id, type }));
      await eventually(() =>
        expect(received.flatMap((reply) => reply.messages ?? [])).toEqual(expect.arrayContaining(keys)),
      );
    };
    const text = async (path: string) => (await call('GET', path)).text();
    const json = async (path: string) => JSON.parse(await text(path));
    return { ...fleet, publish, deliver, text, json };
  }

  it('stores, confirms, counts and backs up alerts with unknown words and fields', async () => {
    const { deliver, text, json, db } = await start();
    await deliver(
      alertMessage('a', 1, { kind: 'fatigue', cause: 'eyes-closed', blinks: { perMin: 3 } }),
      alertMessage('a', 2, { kind: 'sensor', level: 'notice', cause: 'battery' }),
      alertMessage('a', 3, { kind: '__proto__', level: 'dire', driver: 'not an id' }),
      alertMessage('a', 4, { kind: `=a\u0000\n\u202e\ud800${'🚜'.repeat(99)}`, level: 'notice', cause: {} }),
      followUp('alert-cleared', 'a', 5, 'a-1', { because: 'awake' }),
    );
    const alerts = await json('/api/alerts');
    expect(alerts.toReversed()).toMatchObject([
      { kind: 'fatigue', level: 'warning', cause: 'eyes-closed', clearedBy: 'unit' },
      { kind: 'sensor', level: 'notice', cause: 'battery' },
      { kind: '__proto__', level: 'critical', driver: null },
      { kind: `=a    ${'🚜'.repeat(58)}`, level: 'notice', cause: null },
    ]);
    const csv = async (path: string) => parse(await text(path), { columns: true, bom: true });
    expect((await csv('/api/alerts.csv'))[0].kind).toMatch(/^'=a/);
    expect((await csv('/api/report.csv'))[0]).toMatchObject({
      stressWarnings: '0',
      sensorAlerts: '1',
      criticalAlerts: '1',
      otherAlerts: '2',
    });
    const hours = await json('/api/alerts/by-hour');
    expect(hours.reduce((sum, { other }) => sum + other, 0)).toBe(3);
    expect(await text('/metrics')).toContain('cabpulse_machines_unacknowledged{site=""} 1');
    const database = context.url ? ['--database', context.url] : ['--data-dir', context.dir];
    expect((await cabpulse('fleet', 'alerts', ...database)).stdout).toMatch(/fatigue warning +over/);

    const path = join(scratchDir(), 'fleet.backup');
    await backUp(db, path);
    await db.deleteFrom('alerts').execute();
    await withBackup(path, scratchDir(), (backup) => restore(backup, db));
    expect(await storedAlerts(db)).toEqual(alerts);
  });

  it('is not fine while an alert of an unknown kind is open, at any level', async () => {
    const { publish, deliver, json } = await start();
    await publish('health', healthMessage('a'));
    for (const [i, level] of ['notice', 'warning', 'critical'].entries()) {
      await deliver(alertMessage('a', i + 1, { kind: 'fatigue', level }));
      expect(await json('/api/units/a')).toMatchObject({ attention: 'alert', alert: { level } });
    }
  });

  it('calls and mails about an unknown level as about a critical alert', async () => {
    const { calls, url } = await startWebhookReceiver();
    const { mails, email } = await startMailServer();
    const { deliver } = await start({
      webhook: { url, secret: WEBHOOK_SECRET },
      escalation: { afterS: 0, email },
    });
    await deliver(alertMessage('a', 1, { kind: 'fatigue', level: 'dire', cause: 'asleep' }));
    await eventually(() => expect([calls.length, mails.length]).toEqual([2, 1]));
    expect(calls[0].payload.data).toMatchObject({ kind: 'fatigue', level: 'critical', cause: 'asleep' });
    expect(mails[0].text).toContain('Alert: fatigue (asleep)');
  });

  it('confirms and counts an unknown type, and leaves its alert as it is', async () => {
    const { deliver, json, text } = await start();
    await deliver(alertMessage('a', 1), {
      version: 1,
      type: 'alert-snoozed',
      unit: 'a',
      sequence: 2,
      id: 'a-1',
    });
    expect(await json('/api/alerts')).toMatchObject([{ id: 'a-1', clearedAt: null, answeredAt: null }]);
    await eventually(async () => expect(await text('/metrics')).toContain('{reason="unknown-type"} 1'));
  });

  it('takes unknown words in health and status with caution', async () => {
    const { publish, json } = await start();
    const shows = (machine) =>
      eventually(async () => expect(await json('/api/units/a')).toMatchObject(machine));
    await publish('health', healthMessage('a', { activity: 'towing', state: 'drowsy', sequence: 1 }));
    await shows({ status: 'not-judging', state: 'unknown' });
    await publish('health', healthMessage('a', { sensor: 'weak', outbox: { bytes: 9 } }));
    await shows({ attention: 'sensor' });
    const status = { version: 1, type: 'status', unit: 'a', connection: 'c1', online: false };
    await publish('status', { ...status, reason: 'upgrading', backInS: 60 });
    await shows({ status: 'lost' });
  });
});
