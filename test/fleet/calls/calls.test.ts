import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { certify } from '../../../rig/certificates.js';
import { Caller } from '../../../src/fleet/calls/caller.js';
import { webhookRoute } from '../../../src/fleet/calls/webhook.js';
import { acknowledge } from '../../../src/fleet/store/alerts.js';
import { countFailingCalls } from '../../../src/fleet/store/calls.js';
import { deleteExpired } from '../../../src/fleet/store/retention.js';
import { eventually } from '../../support/broker.js';
import { jsonLines, startCabpulse } from '../../support/cli.js';
import { describeEachDatabase, startOwnFleet, storedAlerts } from '../../support/fleet.js';
import { alertMessage } from '../../support/messages.js';
import {
  WEBHOOK_SECRET as secret,
  startMailServer,
  startWebhookReceiver as startReceiver,
} from '../../support/receivers.js';
import { describeWithPrograms } from '../../support/requirements.js';
import { scratchDir } from '../../support/scratch.js';

const NEVER = new AbortController().signal;
const allCalled = (db) =>
  eventually(async () => expect(await db.selectFrom('calls').selectAll().execute()).toEqual([]));

async function testRoutes(fleet, env = {}) {
  const path = join(scratchDir(), 'fleet.json');
  writeFileSync(path, JSON.stringify({ fleet }));
  const { code, stdout, stderr } = await startCabpulse(
    ['fleet', 'test-routes', '--json', '--config', path],
    env,
  ).result;
  return { code, outcomes: jsonLines(stdout), stderr };
}

it('posts a critical alert, signed, until it is taken, and follows no redirect', async () => {
  const { calls, url } = await startReceiver([500, 307]);
  const { addUnit, db, warn } = await startOwnFleet({ webhook: { url, secret } });
  const unit = await addUnit('a');
  unit.raise('mild');
  unit.raise('grave', 'critical');
  await eventually(async () => expect(await countFailingCalls(db, null)).toEqual({ webhook: 1, email: 0 }));
  await allCalled(db);
  const payload = { version: 1, type: 'alert.critical', data: { unit: 'a', id: 'grave' } };
  expect(calls).toMatchObject(Array(3).fill({ id: calls[0].id, path: '/private-path', payload }));
  expect(warn.mock.calls.join()).toMatch(/answered 500/);
  expect(warn.mock.calls.join()).not.toMatch(/private-path/);
});

it('does not start without a secret', async () => {
  await expect(startOwnFleet({ webhook: { url: (await startReceiver()).url } })).rejects.toThrow(
    'fleet.webhook.secret',
  );
});

it('escalates a critical alert that nobody acknowledges, by webhook and to the mail addresses of its site', async () => {
  const { calls, url } = await startReceiver();
  const { mails, email } = await startMailServer();
  const toBySite = { Öst: ['east@quarry.example'], West: ['west@quarry.example'] };
  const escalation = {
    afterS: 600,
    email: { ...email, toBySite, dashboardUrl: 'https://fleet.example/office/' },
  };
  const { addUnit, db } = await startOwnFleet({ webhook: { url, secret }, escalation });
  const name = 'Lastare å <b>\u2028Bcc: x@quarry.example';
  const unit = await addUnit('a', { name, site: 'Öst', driver: 'ada', sendDriverId: true });
  for (const id of ['seen', 'unseen']) unit.raise(id, 'critical');
  unit.raise('mild');
  await eventually(() => expect(calls).toHaveLength(2));
  const seen = (await storedAlerts(db)).find(({ id }) => id === 'seen');
  await acknowledge(db, seen, 'x', null);
  const waiting = await db.selectFrom('calls').select('dueMs').where('route', '<>', 'webhook').execute();
  expect(waiting.map(({ dueMs }) => Math.round((dueMs - Date.parse(seen.receivedAt)) / 60_000))).toEqual([
    10, 10, 10, 10,
  ]);
  expect(mails).toEqual([]);

  await db.updateTable('calls').set({ dueMs: 0 }).where('route', '<>', 'webhook').execute();
  await allCalled(db);
  expect(calls.slice(2)).toMatchObject([
    { payload: { type: 'alert.escalated', data: { id: 'unseen', site: 'Öst' } } },
  ]);
  expect(new Set(calls.map(({ id }) => id)).size).toBe(3);
  expect(mails).toMatchObject([
    {
      recipients: ['boss@quarry.example', 'east@quarry.example'],
      subject: `Critical alert not acknowledged: ${name}`,
    },
  ]);
  expect(mails[0].text).toMatch(/Site: Öst.*still raised.*https:\/\/fleet.example\/office\/#\/units\/a/s);
  expect(mails[0].text).not.toContain('ada');
  expect((await storedAlerts(db)).filter(({ escalatedAt }) => escalatedAt)).toMatchObject([{ id: 'unseen' }]);
});

it('keeps a mail that the server refuses, says so, and sends it later', async () => {
  const { mails, refused, email } = await startMailServer();
  refused.add(email.to[0]);
  const { addUnit, db, warn } = await startOwnFleet({ escalation: { afterS: 0, email } });
  (await addUnit('a')).raise('x', 'critical');
  await eventually(async () => expect(await countFailingCalls(db, null)).toEqual({ webhook: 0, email: 1 }));
  expect(warn.mock.calls.join()).toMatch(/mail server 127.*no such mailbox/);
  refused.clear();
  await allCalled(db);
  expect(mails).toHaveLength(1);
});

it('does not start with an escalation that reaches nobody', async () => {
  await expect(startOwnFleet({ escalation: {} })).rejects.toThrow('would reach nobody');
});

it('sends a test through each route, and fails if one address is refused', async () => {
  const { calls, url } = await startReceiver();
  const { mails, refused, email } = await startMailServer();
  const fleet = {
    webhook: { url, secret },
    escalation: { email: { ...email, toBySite: { West: ['west@quarry.example'] } } },
  };
  expect(await testRoutes(fleet)).toMatchObject({ code: 0, outcomes: [{ ok: true }, { ok: true }] });
  expect([calls, mails]).toMatchObject([
    [{ payload: { type: 'test' } }],
    [{ recipients: [...email.to, 'west@quarry.example'] }],
  ]);
  refused.add('west@quarry.example');
  expect(await testRoutes(fleet)).toMatchObject({
    code: 1,
    outcomes: [{ ok: true }, { error: 'refused west@quarry.example' }],
  });
  expect(await testRoutes({})).toMatchObject({ code: 1, stderr: expect.stringContaining('no route') });
});

describeWithPrograms('openssl')('a mail server with TLS', () => {
  it.each([false, true])(
    'gets the password only if its certificate holds; TLS from the start: %s',
    async (secure) => {
      const { caFile, certFile, keyFile } = certify(scratchDir(), 'server');
      const { mails, email } = await startMailServer({
        secure,
        cert: readFileSync(certFile),
        key: readFileSync(keyFile),
        authOptional: false,
        onAuth: ({ username, password }, _, done) =>
          done(password === 'pa:ss@' ? null : new Error('no'), { user: username }),
      });
      const trusting = (file: string) =>
        testRoutes(
          { escalation: { email: { ...email, user: 'fleet@quarry.example', tls: { caFile: file } } } },
          { CABPULSE_SMTP_PASSWORD: 'pa:ss@' },
        );
      expect((await trusting(certify(scratchDir(), 'other').caFile)).outcomes[0].error).toMatch(
        /certificate/,
      );
      expect((await trusting(caFile)).code).toBe(0);
      expect(mails).toMatchObject([{ secure: true, user: 'fleet@quarry.example' }]);
    },
  );
});

describeEachDatabase((context) => {
  const raise = (count: number, first = 1) =>
    context.record(
      ...Array.from({ length: count }, (_, i) => alertMessage('a', first + i, { level: 'critical' })),
    );
  const callerTo = (url: string) =>
    new Caller(context.db, webhookRoute({ url, secret }, 'webhook', 0), vi.fn(), vi.fn());

  it('shares the calls among instances, each call once', async () => {
    const { calls, url } = await startReceiver();
    await raise(45);
    await Promise.all([1, 2, 3].map(() => callerTo(url).callDue(NEVER)));
    expect([calls.length, new Set(calls.map(({ id }) => id)).size]).toEqual([45, 45]);
  });

  it('makes a long-delayed call as soon as another gets through', async () => {
    const { calls, url } = await startReceiver();
    await raise(1);
    await context.db
      .updateTable('calls')
      .set({ attemptCount: 12, dueMs: Date.now() + 900_000 })
      .execute();
    await raise(1, 2);
    await callerTo(url).callDue(NEVER);
    expect(calls.map(({ payload }) => payload.data.id)).toEqual(['a-2', 'a-1']);
  });

  it('stops counting the failures of a webhook that was taken out of the settings, and later drops its calls', async () => {
    const { db } = context;
    await raise(1);
    await callerTo((await startReceiver([500])).url).callDue(NEVER);
    expect((await countFailingCalls(db, null)).webhook).toBe(1);
    onTestFinished(() => void vi.useRealTimers());
    vi.setSystemTime(Date.now() + 31_000);
    expect((await countFailingCalls(db, null)).webhook).toBe(0);
    vi.setSystemTime(Date.now() + 8 * 86_400_000);
    await deleteExpired(db, 90);
    await raise(1, 2);
    expect(await db.selectFrom('calls').selectAll().execute()).toEqual([]);
  });
});
