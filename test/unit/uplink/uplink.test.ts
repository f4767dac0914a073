import { expect, it } from 'vitest';
import { connectClient, eventually, startAedes, subscribe } from '../../support/broker.js';
import { startOwnFleet, startUplink, storedAlerts } from '../../support/fleet.js';
import { scratchDir } from '../../support/scratch.js';

const INBOX = 'cabpulse/units/loader-1/inbox';
const high = {
  type: 'state',
  timeS: 10,
  state: 'high',
  heartRateBpm: 97,
  confidence: 0.8,
  baseline: 'stored',
};

it('sends alerts, their answers and their clearing in order, and keeps stress notices in the cab', async () => {
  const { url } = await startAedes();
  const received = await subscribe(url);
  const { uplink, raise, clear } = await startUplink(url, { driver: 'ada' });
  raise('a', 'notice');
  raise('b');
  for (const id of ['a', 'b']) uplink.forward({ type: 'alert-acknowledged', timeS: 7, id });
  for (const id of ['a', 'b']) clear(id);
  const envelope = {
    topic: 'cabpulse/units/loader-1/alerts',
    version: 1,
    unit: 'loader-1',
    id: 'b',
    clockTime: expect.any(String),
    outboxId: expect.any(String),
    ageS: expect.any(Number),
  };
  await eventually(() =>
    expect(received).toEqual([
      { ...envelope, sequence: 1, type: 'alert', timeS: 5, kind: 'stress', level: 'warning' },
      { ...envelope, sequence: 2, type: 'alert-acknowledged', timeS: 7 },
      { ...envelope, sequence: 3, type: 'alert-cleared', timeS: 9 },
    ]),
  );
});

it.each([false, true])('sends the state and the driver only if asked to: %s', async (optsIn) => {
  const { url } = await startAedes();
  const { received } = await connectClient(url);
  const { uplink, raise } = await startUplink(url, {
    driver: 'ada',
    sendState: optsIn,
    sendDriverId: optsIn,
    healthEveryS: 1,
  });
  uplink.forward(high);
  raise('notice-id', 'notice');
  raise('b', 'notice', 'sensor', 'flat');
  const health = () => received.filter(({ type }) => type === 'health');
  await eventually(() => expect(health().length).toBeGreaterThan(1));
  expect(health()[0]).toMatchObject({
    sensor: 'fault',
    openAlerts: ['b'],
    outbox: { waiting: 1, dropped: 0 },
  });
  const all = JSON.stringify(received);
  expect([all.includes('"ada"'), all.includes('"high"')]).toEqual([optsIn, optsIn]);
  expect(all).not.toMatch(/notice-id|heartRate|confidence|baseline/);
});

it("never sends the last driver's state under the next one's id", async () => {
  const { url } = await startAedes();
  const { received } = await connectClient(url);
  const { uplink } = await startUplink(url, { driver: 'ada', sendState: true, sendDriverId: true });
  uplink.forward(high);
  await eventually(() => expect(received.findLast(({ driver }) => driver === 'ada').state).toBe('high'));
  uplink.changeDriver('bo');
  await eventually(() => expect(received.find(({ driver }) => driver === 'bo').state).toBe('unknown'));
});

it('keeps a message until the fleet confirms that very one', async () => {
  const { url } = await startAedes();
  const { client, received } = await connectClient(url);
  const { raise, clear, outbox } = await startUplink(url);
  raise('a');
  clear('a');
  await eventually(() => expect(received.at(-1)).toMatchObject({ type: 'health', outbox: { overdue: 2 } }));
  for (const payload of [
    'null',
    JSON.stringify({ version: 1, type: 'stored', messages: [{ id: 'a', type: 'alert' }] }),
  ])
    await client.publishAsync(INBOX, payload);
  await eventually(() => expect([...outbox.waiting.keys()]).toEqual([2]));
});

it('obeys a repeated command once, and a retained one never', async () => {
  const { url } = await startAedes();
  const { client, received } = await connectClient(url);
  const command = (commandId: string) => JSON.stringify({ version: 1, type: 'break-suggested', commandId });
  await client.publishAsync(INBOX, command('stale'), { retain: true, qos: 1 });
  const { onCommand } = await startUplink(url);
  await eventually(() => expect(received.map(({ type }) => type)).toContain('health'));
  for (const commandId of ['one', 'one', 'two']) await client.publishAsync(INBOX, command(commandId));
  await eventually(() => expect(received.at(-1).commandsReceived).toEqual(['one', 'two']));
  expect(onCommand).toHaveBeenCalledTimes(2);
});

it('leaves a retained status, which tells a lost link from a stop', async () => {
  const { url, broker } = await startAedes();
  const statuses = await subscribe(url, 'status');
  const { uplink } = await startUplink(url);
  await eventually(() => expect(statuses).toHaveLength(1));
  broker.clients['cabpulse-loader-1'].conn.destroy();
  await eventually(() => expect(statuses).toHaveLength(3));
  await uplink.close(0);
  const late = await subscribe(url, 'status');
  await eventually(() => expect(late).toMatchObject([{ online: false, reason: 'stopped' }]));
  expect(statuses).toMatchObject([
    { online: true },
    { online: false, reason: 'lost', connection: statuses[0].connection },
    { online: true, connection: late[0].connection },
    late[0],
  ]);
});

it('keeps what it could not send, and sends it after the next start', async () => {
  const { url, door } = await startAedes();
  const received = await subscribe(url);
  const dir = scratchDir();
  door.open = false;
  const first = await startUplink(url, { dir });
  first.raise('a');
  await first.uplink.close(0.05);
  expect(first.warn).toHaveBeenCalledWith(expect.stringContaining('stay in the outbox'));

  door.open = true;
  await (await startUplink(url, { dir, confirmedBy: 'broker' })).drained();
  await eventually(() => expect(received.map(({ id, ageS }) => [id, ageS])).toEqual([['a', undefined]]));
});

it("repeats nothing to a plain broker's subscriber after a restart, but all to a fleet that comes later", async () => {
  const { url } = await startAedes();
  const received = await subscribe(url);
  const dir = scratchDir();
  for (const id of ['a', 'b']) {
    const { raise, uplink, outbox } = await startUplink(url, { dir });
    raise(id);
    await eventually(() => expect(outbox.passed.size).toBe(outbox.waiting.size));
    await uplink.close(0);
  }
  expect(received.map(({ id }) => id)).toEqual(['a', 'b']);
  const fleet = await startOwnFleet();
  await (await fleet.addUnit('loader-1', { dir })).drained();
  expect(await storedAlerts(fleet.db)).toMatchObject([{ id: 'b' }, { id: 'a' }]);
});

it('signs in as the unit, reports a refusal, and keeps trying', async () => {
  const attempts = [];
  const { url } = await startAedes({
    authenticate: (_, username, password, done) => done(null, attempts.push(`${username}:${password}`) > 1),
  });
  const { raise, drained, warn } = await startUplink(url, { password: 'secret', confirmedBy: 'broker' });
  raise('a');
  await drained();
  expect(attempts).toEqual(['loader-1:secret', 'loader-1:secret']);
  expect(warn).toHaveBeenCalledWith(expect.stringMatching(/^broker 127.0.0.1:\d+: .*Not authorized/));
});

it('keeps alerts and names the file when a certificate cannot be read', async () => {
  const { url } = await startAedes();
  const { raise, outbox, warn } = await startUplink(url, { tls: { caFile: `${scratchDir()}/ca.crt` } });
  raise('a');
  await eventually(() => expect(warn).toHaveBeenCalled());
  expect([outbox.waiting.size, warn.mock.calls[0][0]]).toEqual([
    1,
    expect.stringContaining('ca.crt: cannot be read'),
  ]);
});
