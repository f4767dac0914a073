import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { enroll } from '../../src/fleet/store/accounts.js';
import { acknowledge } from '../../src/fleet/store/alerts.js';
import { findMachine } from '../../src/fleet/store/machines.js';
import { recordAlerts } from '../../src/fleet/store/record-alerts.js';
import { recordHealth } from '../../src/fleet/store/record-health.js';
import { fleetReport } from '../../src/fleet/store/report.js';
import { connectClient, eventually } from '../support/broker.js';
import { cabpulse } from '../support/cli.js';
import { describeEachDatabase, startOwnFleet, storedAlerts } from '../support/fleet.js';
import { alertMessage, followUp, healthMessage } from '../support/messages.js';
import { startMailServer, startWebhookReceiver, WEBHOOK_SECRET } from '../support/receivers.js';

const ago = (seconds: number) => ({ receivedMs: Date.now() - 1000 * seconds });
const fresh = { outboxId: 'o1', ageS: 0 };
const critical = (more = {}) => alertMessage('a', 1, { ...fresh, level: 'critical', timeS: 5000, ...more });
const health = (run: number, uptimeS: number, openAlerts: string[], more = {}) =>
  healthMessage('a', {
    runId: `run${run}`,
    connection: `c${run}`,
    uptimeS,
    openAlerts,
    outbox: { lastSequence: 2 },
    ...more,
  });
const offline = (reason: string) => ({
  version: 1,
  type: 'status',
  unit: 'a',
  connection: 'c1',
  online: false,
  reason,
});

describeEachDatabase((context) => {
  const machine = () => findMachine(context.db, null, 'a');

  it.each([
    ['a stop', () => [offline('stopped'), health(2, 1, ['a-1', 'a-2'])]],
    ['a last will', () => [offline('lost'), health(2, 1, ['a-1', 'a-2'])]],
    ['a last will that comes late', () => [health(2, 1, ['a-1', 'a-2']), offline('lost')]],
  ])('goes on with the same alerts through %s, and counts them once', async (_, restart) => {
    const { db, record } = context;
    await record(critical(ago(600)), alertMessage('a', 2, { ...fresh, kind: 'break-due', ...ago(500) }));
    await record(health(1, 5590, ['a-1', 'a-2'], ago(3)));
    await acknowledge(db, (await storedAlerts(db))[1], 'Day shift', 'Called');
    const before = await storedAlerts(db);
    for (const report of restart()) {
      const { sharedNames, replies } = await record(report);
      expect([sharedNames, replies.filter(({ message }) => message.type === 'resend')]).toEqual([[], []]);
      expect((await machine()).attention).toBe('alert');
      expect(await storedAlerts(db)).toEqual(before);
    }
    expect((await machine()).status).toBe('judging');

    await record(
      critical({ sequence: 3, timeS: 0 }),
      followUp('alert-acknowledged', 'a', 4, 'a-1', { ...fresh, timeS: 10 }),
      followUp('alert-cleared', 'a', 5, 'a-1', { ...fresh, timeS: 20 }),
    );
    const [, { raisedAt, clearedAt, ...ended }] = await storedAlerts(db);
    expect(ended).toMatchObject({
      sequence: 1,
      timeS: 5000,
      clearedBy: 'unit',
      answeredAt: expect.any(String),
    });
    expect((Date.parse(clearedAt) - Date.parse(raisedAt)) / 60_000).toBeCloseTo(10, 0);
    const { total } = await fleetReport(db, null, { sinceMs: 0, untilMs: Date.now() + 1 });
    expect(total).toMatchObject({ criticalAlerts: 1, breaksOverdue: 1, unacknowledged: 0 });
    expect(await db.selectFrom('calls').selectAll().execute()).toHaveLength(1);
  });

  it('asks for a continued alert that it lacks, and is not fine meanwhile', async () => {
    const { replies } = await context.record(health(2, 1, ['a-1']));
    expect(replies).toMatchObject([{ message: { type: 'resend', alerts: ['a-1'] } }]);
    expect(await machine()).toMatchObject({ attention: 'alert', status: 'alert-missing' });
    await context.record(critical({ sequence: 3, timeS: 0 }));
    await context.record(health(2, 2, ['a-1'], { outbox: { lastSequence: 3 } }));
    expect(await machine()).toMatchObject({ status: 'judging', alert: { id: 'a-1', clearedAt: null } });
  });

  it('reopens an alert that was cleared just before the power cut, but not for a report that is only late', async () => {
    const clearing = followUp('alert-cleared', 'a', 2, 'a-1', { ...fresh, ...ago(30) });
    await context.record(alertMessage('a', 1, { ...fresh, ...ago(600) }), clearing);
    await context.record(health(1, 5000, ['a-1'], ago(29)));
    expect((await machine()).attention).toBe('fine');
    await context.record(health(2, 1, ['a-1']));
    expect(await machine()).toMatchObject({ attention: 'alert', alert: { clearedAt: null } });
  });

  it('reopens an alert whose clearing from before the power cut arrives after it', async () => {
    await context.record(critical(ago(600)));
    await context.record(health(2, 1, ['a-1'], { outbox: { lastSequence: 2, waiting: 1 }, ...ago(60) }));
    await context.record(
      followUp('alert-cleared', 'a', 2, 'a-1', { clockTime: '1970-01-01T00:00:00Z', ...ago(59) }),
    );
    await context.record(health(2, 61, ['a-1']));
    expect(await storedAlerts(context.db)).toMatchObject([{ outcome: 'raised' }]);
  });

  it('lets no alert end before it began, by a clock that stood still', async () => {
    const behind = { clockTime: new Date(Date.now() - 3_600_000).toISOString() };
    await context.record(
      critical(),
      followUp('alert-acknowledged', 'a', 2, 'a-1', behind),
      followUp('alert-cleared', 'a', 3, 'a-1', behind),
    );
    const [{ raisedAt, answeredAt, clearedAt }] = await storedAlerts(context.db);
    expect([answeredAt, clearedAt]).toEqual([raisedAt, raisedAt]);
  });

  it('says in the API, the export, the list, the mail and the call that a long stop ended an alert', async () => {
    const { mails, email } = await startMailServer();
    const { calls, url } = await startWebhookReceiver();
    const { db, signIn } = await startOwnFleet(
      {
        databaseUrl: context.url,
        webhook: { url, secret: WEBHOOK_SECRET },
        escalation: { afterS: 0, email },
      },
      context.dir,
    );
    const ended = { clearedBy: 'absence', outcome: 'ended by a restart' };
    // The server must not call between the two.
    await db.transaction().execute(async (tx) => {
      await recordAlerts(tx, [critical(ago(3600))]);
      await recordHealth(tx, [health(2, 1, [], ago(0))], []);
    });
    const call = await signIn();
    expect(await (await call('GET', '/api/alerts')).json()).toMatchObject([ended]);
    const csv = await (await call('GET', '/api/alerts.csv')).text();
    expect(parse(csv, { columns: true })).toMatchObject([ended]);
    const database = context.url ? ['--database', context.url] : ['--data-dir', context.dir];
    expect((await cabpulse('fleet', 'alerts', ...database)).stdout).toMatch(/critical +ended by a restart/);
    await eventually(() => expect(mails[0].text).toContain('ended by a restart'));
    expect(mails[0].text).not.toMatch(/\bover\b/i);
    await eventually(() => expect(calls.map(({ payload }) => payload.data)).toMatchObject([ended, ended]));
  });
});

it.each(['stopped', 'lost'])('is never fine on a broker while a run that was %s goes on', async (reason) => {
  const { db, brokerUrl } = await startOwnFleet();
  const account = { username: 'a', password: await enroll(db, 'a'), clientId: 'cabpulse-a' };
  const will = { topic: 'cabpulse/units/a/status', payload: JSON.stringify(offline('lost')), qos: 1 };
  const connect = async (options) => {
    const { client } = await connectClient(brokerUrl, options, 'cabpulse/units/a/inbox');
    const send = (channel: string, message) =>
      client.publishAsync(`cabpulse/units/a/${channel}`, JSON.stringify(message), { qos: 1 });
    return { client, send };
  };
  const attentions = new Set<string>();
  const reaches = (status: string) =>
    eventually(async () => {
      const machine = await findMachine(db, null, 'a');
      attentions.add(machine.attention);
      expect(machine.status).toBe(status);
    });
  const first = await connect({ ...account, will });
  await first.send('alerts', critical());
  await first.send('health', health(1, 5000, ['a-1']));
  await reaches('judging');
  // An alert that nobody has acknowledged would hold the card by itself.
  await acknowledge(db, (await storedAlerts(db))[0], 'Day shift', null);
  if (reason === 'stopped') {
    await first.send('status', offline('stopped'));
    await first.client.endAsync();
  } else first.client.stream.destroy();
  await reaches(reason);
  const second = await connect(account);
  await second.send('status', { ...offline(undefined), connection: 'c2', online: true });
  await reaches(reason);
  await second.send('health', health(2, 0.1, ['a-1']));
  await reaches('judging');
  expect(attentions).not.toContain('fine');
  expect(await storedAlerts(db)).toMatchObject([{ id: 'a-1', outcome: 'raised' }]);
  await second.send('alerts', followUp('alert-cleared', 'a', 3, 'a-1', fresh));
  await eventually(async () => expect(await storedAlerts(db)).toMatchObject([{ outcome: 'over' }]));
});
