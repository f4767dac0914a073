import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, it, onTestFinished } from 'vitest';
import { enroll } from '../../src/fleet/store/accounts.js';
import { connectClient, eventually, startAedes } from '../support/broker.js';
import { startOwnFleet, startUplink, storedAlerts } from '../support/fleet.js';
import { copyOf, RELEASES, releasedJson, releasedLines, shapeChanges } from './support.js';

const shift = releasedLines('messages/shift.jsonl');

const channelOf = ({ topic }) => topic.split('/').at(-1);
const payloads = (lines, channel: string) =>
  lines.filter((line) => channelOf(line) === channel).map(({ payload }) => payload);
const typesOf = (messages) => new Set(messages.map(({ type }) => type));

function expectValid(messages) {
  for (const { releasedJson } of RELEASES) {
    // Each format in the schemas comes with a pattern that checks the same.
    const ajv = new Ajv2020({ schemas: releasedJson('messages/schemas.json'), validateFormats: false });
    for (const message of messages)
      expect(
        ajv.validate(channelOf(message), message),
        `${JSON.stringify(message)}: ${ajv.errorsText()}`,
      ).toBe(true);
  }
}

it("delivers an old outbox's backlog to today's server", async () => {
  const { addUnit, db } = await startOwnFleet();
  const { drained, warn } = await addUnit('loader-2', { dir: copyOf('backlog') });
  await drained();
  const alerts = await storedAlerts(db);
  expect(alerts.toSorted((a, b) => a.sequence - b.sequence)).toMatchObject([
    {
      id: '03c20432070a5779-3',
      level: 'critical',
      driver: 'learned',
      clearedBy: 'unit',
      answeredAt: expect.any(String),
    },
    { id: '03c20432070a5779-4', kind: 'break-due' },
    { id: '5fa9ffafc4dd8641-2', level: 'warning', clearedBy: 'unit' },
    { id: '5fa9ffafc4dd8641-3', level: 'critical', clearedBy: 'unit' },
    { id: '5fa9ffafc4dd8641-4', kind: 'break-due' },
  ]);
  expect(warn).not.toHaveBeenCalled();
});

it.each(RELEASES)(
  "sends the backlog of $commit as that unit did, on that server's receipts",
  async ({ copyOf, releasedLines }) => {
    const { url } = await startAedes();
    const { client, received } = await connectClient(url, {}, 'cabpulse/units/+/alerts');
    const { drained } = await startUplink(url, { unit: 'loader-2', dir: copyOf('backlog') });
    const sent = [];
    for (const line of releasedLines('messages/backlog.jsonl')) {
      if (channelOf(line) === 'alerts') sent.push(line.payload);
      if (channelOf(line) !== 'inbox') continue;
      await eventually(() => expect(received).toMatchObject(sent));
      await client.publishAsync(line.topic, JSON.stringify(line.payload));
    }
    await drained();
  },
);

it.each(RELEASES)(
  'stores a shift of $commit, and answers in messages that it can read',
  async ({ releasedLines }) => {
    const shift = releasedLines('messages/shift.jsonl');
    const { brokerUrl, db, signIn } = await startOwnFleet();
    const account = { username: 'loader-1', password: await enroll(db, 'loader-1') };
    const { client, received } = await connectClient(brokerUrl, account, 'cabpulse/units/loader-1/inbox');
    const call = await signIn();
    for (const { topic, payload, retain } of shift) {
      if (channelOf({ topic }) !== 'inbox') {
        await client.publishAsync(topic, JSON.stringify(payload), { qos: 1, retain });
      } else if (payload.type === 'alert-seen') {
        const [{ number }] = await storedAlerts(db);
        await call('POST', `/api/alerts/${number}/acknowledge`, {});
      } else if (payload.type === 'break-suggested') {
        await call('POST', '/api/units/loader-1/suggest-break', {});
      } else if (payload.type === 'stored') {
        const confirmed = () => received.flatMap(({ messages }) => messages ?? []);
        await eventually(() => expect(confirmed()).toEqual(expect.arrayContaining(payload.messages)));
      }
    }
    await eventually(() => expect(typesOf(received)).toEqual(typesOf(payloads(shift, 'inbox'))));
    expectValid(received);
    const alerts = releasedLines('output/fleet-alerts.jsonl')[0].filter(({ unit }) => unit === 'loader-1');
    const facts = ({ id, kind, level, cause, driver, timeS, clearedBy, answeredAt }) => [
      id,
      kind,
      level,
      cause,
      driver,
      timeS,
      clearedBy,
      !answeredAt,
    ];
    await eventually(async () => expect((await storedAlerts(db)).map(facts)).toEqual(alerts.map(facts)));
    expect(await db.selectFrom('health').selectAll().execute()).toMatchObject([{ softwareVersion: '0.1.0' }]);
    expect(await db.selectFrom('farewells').selectAll().execute()).not.toEqual([]);
  },
);

it("obeys an old server's commands, and sends only what it can read", async () => {
  const { url } = await startAedes();
  const { client, received } = await connectClient(url);
  const { uplink, raise, clear, onCommand } = await startUplink(url, {
    driver: 'ada',
    sendDriverId: true,
    sendState: true,
  });
  await eventually(() => expect(typesOf(received)).toContain('health'));
  uplink.forward({ type: 'state', timeS: 1, state: 'high' });
  raise('a', 'critical');
  raise('b', 'notice', 'sensor', 'flat');
  raise('c', 'warning', 'break-due');
  uplink.forward({ type: 'alert-acknowledged', timeS: 7, id: 'a' });
  clear('a');
  const commands = payloads(shift, 'inbox').filter(({ commandId }) => commandId);
  for (const command of commands)
    await client.publishAsync('cabpulse/units/loader-1/inbox', JSON.stringify(command));
  // The server repeated the last one.
  await eventually(() => expect(onCommand.mock.calls.flat()).toMatchObject(commands.slice(0, 2)));
  await eventually(() => expect(typesOf(received)).toContain('alert-cleared'));
  await uplink.close(0);
  await eventually(() => expect(received.at(-1)).toMatchObject({ online: false }));
  expectValid(received);
});

it('calls the webhook with the released fields', async () => {
  const calls = [];
  const server = createServer(async (request, response) => {
    calls.push(await json(request));
    response.end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const webhook = { url: `http://127.0.0.1:${server.address().port}`, secret: 'asamplewebhooksecret' };
  const { addUnit } = await startOwnFleet({ webhook });
  const unit = await addUnit('loader-1', { name: 'Loader 1', driver: 'learned', sendDriverId: true });
  unit.raise('a', 'critical');
  await eventually(() => expect(calls).toHaveLength(1));
  const was = releasedJson('messages/webhook.json');
  // The released call was a retry, made after a dispatcher had answered.
  Object.assign(was.data, { acknowledgedAt: null, acknowledgedBy: null, note: null, cabToldAt: null });
  expect(shapeChanges([was], calls)).toEqual([]);
  expect(calls[0]).toMatchObject({ version: was.version, type: was.type });
});

it('sends a pulse alert that released servers accept, with no number, and today knows it for one', async () => {
  const { url } = await startAedes();
  const { received } = await connectClient(url, {}, 'cabpulse/units/+/alerts');
  const { addUnit, db } = await startOwnFleet();
  for (const { raise } of [await startUplink(url), await addUnit('a')]) raise('p', 'critical', 'pulse');
  await eventually(() => expect(received).toMatchObject([{ kind: 'stress', level: 'critical' }]));
  const [{ exactKind, ...known }] = received;
  // Those servers drop a field that they do not know.
  expectValid([known]);
  expect(Object.keys(known).sort().join(' ')).toBe(
    'ageS clockTime id kind level outboxId sequence timeS topic type unit version',
  );
  await eventually(async () => expect(await storedAlerts(db)).toMatchObject([{ kind: 'pulse' }]));
});
