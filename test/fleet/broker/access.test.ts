import { expect, it } from 'vitest';
import { certify } from '../../../rig/certificates.js';
import { matchesAny } from '../../../src/fleet/broker/access.js';
import { enroll } from '../../../src/fleet/store/accounts.js';
import { readTlsFiles } from '../../../src/io/storage/tls-files.js';
import { connectClient, eventually } from '../../support/broker.js';
import { cabpulseJson } from '../../support/cli.js';
import {
  clientOf,
  describeEachFleet,
  describeWithExternalFleet,
  startOwnFleet,
  startRig,
  startUplink,
  storedAlerts,
} from '../../support/fleet.js';
import { alertMessage } from '../../support/messages.js';
import { describeWithPrograms } from '../../support/requirements.js';
import { scratchDir } from '../../support/scratch.js';

const send = ({ client }, topic: string, message) =>
  client.publishAsync(
    `cabpulse/units/${topic}`,
    typeof message === 'string' ? message : JSON.stringify(message),
    { qos: 1 },
  );
const receiptFor = ({ received }, id: string) =>
  eventually(() =>
    expect(received.flatMap(({ messages = [] }) => messages)).toContainEqual({ id, type: 'alert' }),
  );
const stored = async (db) => (await storedAlerts(db)).map(({ unit, id }) => `${unit} ${id}`).sort();
const refusals = async (db) =>
  Object.fromEntries(
    (await db.selectFrom('refusals').selectAll().execute()).map((row) => [row.reason, row.count]),
  );

describeEachFleet((kind) => {
  it('lets a unit neither speak for another, nor listen to it, nor throw it out', async () => {
    const rig = await startRig(kind);
    const [passwordA, passwordB] = await rig.enroll(['a', 'b']);
    const b = await clientOf(rig, 'b', passwordB, { clientId: 'cabpulse-b' });
    const a = await clientOf(rig, 'a', passwordA, { clientId: 'cabpulse-b' });
    await send(a, 'b/alerts', alertMessage('b', 1));
    await send(a, 'a/alerts', alertMessage('b', 2));
    await send(a, 'b/inbox', { version: 1, type: 'break-suggested', commandId: 'forged' });
    await send(a, 'a/inbox', { version: 1, type: 'break-suggested', commandId: 'forged' });
    await send(b, 'b/alerts', alertMessage('b', 3));
    await receiptFor(b, 'a-3');
    await send(a, 'a/alerts', alertMessage('a', 4));
    await receiptFor(a, 'a-4');

    expect(await stored(rig.db)).toEqual(['a a-4', 'b a-3']);
    expect(a.received.filter(({ topic }) => !topic.startsWith('cabpulse/units/a/'))).toEqual([]);
    expect([...a.received, ...b.received].filter(({ commandId }) => commandId)).toEqual([]);
    expect(b.received.flatMap(({ id }) => id ?? [])).toEqual(['a-3']);
    for (const [username, password] of [['b', passwordA], ['b'], ['c', passwordA], []]) {
      const attempt = connectClient(rig.brokerUrl, { username, password, ...(await readTlsFiles(rig.tls)) });
      await expect(attempt).rejects.toThrow(/Not authorized/);
    }
  });

  it('cuts a revoked unit off, keeps its alerts, and takes it back with a new password', async () => {
    const rig = await startRig(kind);
    const fleet = (...args) => cabpulseJson('fleet', ...args, '--data-dir', rig.dir);
    const { password } = await fleet('enroll', 'a');
    const a = await clientOf(rig, 'a', password);
    await send(a, 'a/alerts', alertMessage('a', 1));
    await receiptFor(a, 'a-1');

    await fleet('revoke', 'a');
    await eventually(() => expect(a.client.connected).toBe(false));
    const retry = async () =>
      connectClient(rig.brokerUrl, { username: 'a', password, ...(await readTlsFiles(rig.tls)) });
    await expect(retry()).rejects.toThrow(/Not authorized/);
    expect(await fleet('alerts')).toMatchObject([{ id: 'a-1', unit: 'a', kind: 'stress', level: 'warning' }]);

    await clientOf(rig, 'a', (await fleet('enroll', 'a')).password);
    await expect(retry()).rejects.toThrow(/Not authorized/);
  });

  it('counts malformed and oversized messages, and stores what follows on the same connection', async () => {
    const rig = await startRig(kind);
    const [password] = await rig.enroll(['a']);
    const [readerPassword] = await rig.enroll(['office'], 'reader');
    const a = await clientOf(rig, 'a', password);
    await a.client.unsubscribeAsync('#');
    await a.client.subscribeAsync('cabpulse/units/a/inbox');
    const odd = [{ id: 'a\u0000' }, { id: '\ud800' }, { version: 2 }, { ageS: 1e300 }, { sequence: 0 }];
    for (const message of ['', '{', 'null', ...odd.map((more) => alertMessage('a', 1, more))])
      await send(a, 'a/alerts', message);
    for (const size of [5000, 100_000, 3_000_000])
      await send(a, 'a/alerts', alertMessage('a', 2, { padding: 'x'.repeat(size) }));
    const office = await clientOf(rig, 'office', readerPassword);
    for (const unit of ['a', 'office']) await send(office, `${unit}/alerts`, alertMessage(unit, 9));
    await send(a, 'a/alerts', alertMessage('a', 3, { newField: true }));

    await receiptFor(a, 'a-3');
    expect(await stored(rig.db)).toEqual(['a a-3']);
    // Mosquitto drops the largest by itself.
    const oversized = kind === 'embedded' ? 3 : 2;
    await eventually(async () => expect(await refusals(rig.db)).toMatchObject({ malformed: 8, oversized }));
    await eventually(() =>
      expect(office.received.filter(({ sequence }) => sequence > 2)).toMatchObject([{ id: 'a-3' }]),
    );
  });
});

describeWithExternalFleet('Mosquitto with certificates', () => {
  it('knows a unit by its certificate, and no longer once it is revoked', async () => {
    const rig = await startRig('external', { byCertificate: true });
    await rig.enroll(['a', 'b']);
    const [a, b] = await Promise.all(
      ['a', 'b'].map(async (unit) =>
        connectClient(rig.brokerUrl, await readTlsFiles(certify(rig.dir, unit))),
      ),
    );
    await send(a, 'b/alerts', alertMessage('b', 1));
    await send(a, 'a/alerts', alertMessage('a', 2));
    await receiptFor(a, 'a-2');
    rig.mosquitto!.log = '';
    await cabpulseJson('fleet', 'revoke', 'a', '--data-dir', rig.dir);
    await eventually(() => expect(rig.mosquitto!.log).toContain('Reloading'));
    const heardCount = a.received.length;
    if (a.client.connected) await send(a, 'a/alerts', alertMessage('a', 3));
    await send(b, 'b/alerts', alertMessage('b', 4));
    await receiptFor(b, 'a-4');
    expect([await stored(rig.db), a.received.length]).toEqual([['a a-2', 'b a-4'], heardCount]);
  });
});

describeWithExternalFleet('an instance on Mosquitto', () => {
  it('is not healthy on an account of the wrong role, and says so', async () => {
    const rig = await startRig('external');
    const [password] = await rig.enroll(['mistake']);
    await (await clientOf(rig, 'mistake', password)).client.endAsync();
    const { warn, call } = await startOwnFleet({
      broker: { url: rig.brokerUrl.replace('//', '//mistake@'), password, tls: rig.tls },
    });
    await eventually(() => expect(warn).toHaveBeenCalledWith(expect.stringContaining('--role server')));
    expect((await call('GET', '/health')).status).toBe(503);
  });
});

describeWithPrograms('openssl')('the embedded broker with TLS', () => {
  it('takes a password or a certificate, and neither a stranger nor a borrowed name', async () => {
    const dir = scratchDir();
    const tls = certify(dir, 'server');
    const { db, brokerUrl, addUnit } = await startOwnFleet({ tls });
    for (const unit of ['b', 'c']) await enroll(db, unit);
    const units = [
      await addUnit('a', { tls: { caFile: tls.caFile } }),
      await startUplink(brokerUrl, { unit: 'b', tls: certify(dir, 'b') }),
    ];
    for (const { raise, drained } of units) await Promise.all([raise('x'), drained()]);
    expect(await stored(db)).toEqual(['a x', 'b x']);

    const selfMade = { ...certify(scratchDir(), 'c'), caFile: tls.caFile };
    for (const options of [
      await readTlsFiles(selfMade),
      { ...(await readTlsFiles(certify(dir, 'b'))), username: 'c' },
      await readTlsFiles(certify(dir, 'd')),
    ])
      await expect(connectClient(brokerUrl, options)).rejects.toThrow(/Not authorized/);
    const plain = await startUplink(brokerUrl.replace('mqtts', 'mqtt'));
    await eventually(() =>
      expect(plain.warn).toHaveBeenCalledWith(expect.stringContaining('write mqtts://')),
    );
    const distrustful = await addUnit('e');
    await eventually(() =>
      expect(distrustful.warn).toHaveBeenCalledWith(expect.stringContaining('certificate')),
    );
  });
});

it("stops the guessing of one unit's password without locking out its neighbour", async () => {
  const { db, brokerUrl } = await startOwnFleet();
  const [passwordA, passwordB] = [await enroll(db, 'a'), await enroll(db, 'b')];
  for (const password of [...Array(20).fill('wrong'), passwordA])
    await expect(connectClient(brokerUrl, { username: 'a', password })).rejects.toThrow(/Not authorized/);
  expect((await connectClient(brokerUrl, { username: 'b', password: passwordB })).client.connected).toBe(
    true,
  );
  await eventually(async () => expect(await refusals(db)).toEqual({ 'sign-in': 21 }));
});

it('passes every alert on to a reader, between the health messages and receipts of a busy fleet', async () => {
  const { db, brokerUrl, addUnit } = await startOwnFleet();
  const password = await enroll(db, 'office', { role: 'reader' });
  const { received } = await connectClient(brokerUrl, { username: 'office', password });
  const units = await Promise.all(['a', 'b', 'c'].map((unit) => addUnit(unit)));
  for (const { raise } of units) for (let i = 0; i < 300; i++) raise(`x-${i}`);
  const alerts = () => new Set(received.flatMap(({ type, unit, id }) => (type === 'alert' ? unit + id : [])));
  await eventually(() => expect(alerts().size).toBe(900));
  expect(received.filter(({ type }) => type === 'stored')).toEqual([]);
});

it.each([
  ['a/+/c', 'a/b/c', true],
  ['a/+/c', 'a/b/c/d', false],
  ['a/+/c', 'a/b', false],
  ['a/#', 'a/b/c', true],
  ['a/#', 'ab/c', false],
])('matches the filter %s against %s', (filter, topic, expected) => {
  expect(matchesAny([filter], topic)).toBe(expected);
});
