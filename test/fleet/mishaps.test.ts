import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it, vi } from 'vitest';
import { DISPATCHER } from '../../rig/fleet.js';
import { acknowledge } from '../../src/fleet/store/alerts.js';
import { setDispatcher } from '../../src/fleet/store/dispatchers.js';
import { findMachine } from '../../src/fleet/store/machines.js';
import { eventually } from '../support/broker.js';
import { cabpulseJson } from '../support/cli.js';
import { describeWithSmallDisk, smallDisk } from '../support/disk.js';
import {
  describeEachFleet,
  describeWithExternalFleet,
  startOwnFleet,
  startRig,
  startUplink,
  storedAlerts,
} from '../support/fleet.js';
import { startWebhookReceiver, WEBHOOK_SECRET } from '../support/receivers.js';
import { scratchDir } from '../support/scratch.js';

async function fleetWithUnit(kind: string, options = {}) {
  const rig = await startRig(kind, options);
  const [password] = await rig.enroll(['a']);
  const startUnit = async (dir = scratchDir(), healthEveryS = 2) => {
    const unit = await startUplink(rig.brokerUrl, { unit: 'a', password, tls: rig.tls, dir, healthEveryS });
    unit.uplink.changeActivity('judging');
    return unit;
  };
  const machine = () => findMachine(rig.db, null, 'a');
  const shows = (wanted) => eventually(async () => expect(await machine()).toMatchObject(wanted));
  return { rig, startUnit, machine, shows };
}

describeEachFleet((kind) => {
  it('gets an open alert and its answer back from the cab after a restore', async () => {
    const { rig, startUnit, shows } = await fleetWithUnit(kind);
    const { raise, uplink, drained } = await startUnit();
    await shows({ attention: 'fine' });
    const file = join(scratchDir(), 'backup');
    await cabpulseJson('fleet', 'backup', file, '--data-dir', rig.dir);
    raise('x', 'critical');
    uplink.forward({ type: 'alert-acknowledged', timeS: 7, id: 'x' });
    await drained();
    const [before] = await storedAlerts(rig.db);
    expect(await cabpulseJson('fleet', 'restore', file, '--replace', '--data-dir', rig.dir)).toMatchObject({
      alertCount: 0,
    });
    const restoredMs = Date.now();
    await shows({
      status: 'judging',
      alert: { id: 'x', level: 'critical', answeredAt: expect.any(String) },
    });
    const [after] = await storedAlerts(rig.db);
    expect(after.number).toBeGreaterThan(before.number);
    expect(Date.parse(after.raisedAt)).toBeLessThan(restoredMs);
  });

  it("says that two units use one name, and lets neither close the other's alert", async () => {
    const { rig, startUnit, machine, shows } = await fleetWithUnit(kind);
    const [card, copy] = [scratchDir(), scratchDir()];
    await (await startUnit(card)).uplink.close(0);
    cpSync(card, copy, { recursive: true });
    const original = await startUnit(card);
    original.raise('x', 'critical');
    await original.drained();
    await acknowledge(rig.db, (await storedAlerts(rig.db))[0], 'x', null);
    await startUnit(copy);
    const alarming = { status: 'shared-name', attention: 'alert', alert: { id: 'x', clearedAt: null } };
    await shows(alarming);
    for (let i = 0; i < 60; i++) expect(await setTimeout(50).then(machine)).toMatchObject(alarming);
    expect(rig.servers.map(({ service }) => service.log).join()).toContain('two units use the name a');
  });

  it('closes the alerts that an earlier image of a card knows nothing of, and keeps the order', async () => {
    const { rig, startUnit, shows } = await fleetWithUnit(kind);
    const [card, image] = [scratchDir(), scratchDir()];
    await (await startUnit(card)).uplink.close(0);
    cpSync(card, image, { recursive: true });
    const before = await startUnit(card);
    for (const id of ['x', 'y']) before.raise(id);
    await before.uplink.close(30);
    const after = await startUnit(image);
    await shows({ attention: 'fine' });
    after.raise('z');
    await after.drained();
    expect((await storedAlerts(rig.db, 'a')).map(({ id, clearedBy }) => `${id} ${clearedBy}`)).toEqual([
      'z null',
      'y absence',
      'x absence',
    ]);
  });
});

describeWithExternalFleet('two instances', () => {
  const statusOf = async ({ url }) => (await fetch(`${url}/health`)).status;

  it('say so when their database connections fall silent, and go on with new ones', async () => {
    const { rig, startUnit } = await fleetWithUnit('external', {
      hasRelays: true,
      settings: { databaseTimeoutS: 4 },
    });
    const { raise, drained } = await startUnit();
    // Many requests at once fill the pools.
    await Promise.all(rig.servers.flatMap((server) => Array.from({ length: 30 }, () => statusOf(server))));
    for (const relay of rig.relays) relay.silence();
    raise('x', 'critical');
    expect(await Promise.all(rig.servers.map(statusOf))).toEqual([503, 503]);
    for (const relay of rig.relays) relay.mend();
    await drained();
    await eventually(async () => expect(await Promise.all(rig.servers.map(statusOf))).toEqual([200, 200]));
  });

  it('leave all messages to the one that has its database, and share them again afterwards', async () => {
    const { rig, startUnit } = await fleetWithUnit('external', {
      hasRelays: true,
      settings: { databaseTimeoutS: 1 },
    });
    rig.relays[0].silence();
    await eventually(() => expect(rig.mosquitto.log).toMatch(/fleet-a \$share\/cabpulse\/.*health/));
    const { raise, drained, outbox } = await startUnit();
    const markPassed = vi.spyOn(outbox, 'markPassed');
    for (let i = 0; i < 20; i++) raise(`x-${i}`);
    await drained();
    expect(markPassed.mock.calls.flat(2), 'messages that went unanswered').toEqual([]);

    rig.relays[0].mend();
    await rig.servers[1].service.kill();
    raise('y');
    await drained();
  });

  it('post every critical alert to a webhook that only one of them has', async () => {
    const { rig, startUnit } = await fleetWithUnit('external');
    const { calls, url } = await startWebhookReceiver();
    const path = join(rig.dir, 'fleet-a.json');
    const { fleet } = JSON.parse(readFileSync(path, 'utf8'));
    writeFileSync(path, JSON.stringify({ fleet: { ...fleet, webhook: { url, secret: WEBHOOK_SECRET } } }));
    const { service } = rig.servers[0];
    await service.kill().then(() => service.start());
    // The other instance stores all of them.
    await service.kill();
    const { raise, drained } = await startUnit();
    for (let i = 0; i < 6; i++) raise(`x-${i}`, 'critical');
    await drained();
    await service.start();
    await eventually(() => expect(new Set(calls.map(({ payload }) => payload.data.id)).size).toBe(6));
  });
});

describeWithSmallDisk('a server with a full disk', () => {
  it('lets dispatchers sign in and look, says what is wrong, and catches up afterwards', async () => {
    const { dir, fill, free } = smallDisk(4);
    const { addUnit, signIn, db, warn } = await startOwnFleet({}, dir);
    const { raise, drained } = await addUnit('a');
    raise('x', 'critical');
    await drained();
    fill();
    // The last block of the log has room for a little more.
    await eventually(() => expect(setDispatcher(db, 'filler', 'any password')).rejects.toThrow('full'));
    raise('y', 'critical');
    const call = await signIn();
    await eventually(async () =>
      expect(await (await call('GET', '/api/overview')).json()).toMatchObject({ isStoring: false }),
    );
    const refusal = await call('POST', '/api/alerts/1/acknowledge');
    expect([refusal.status, (await refusal.json()).error]).toEqual([
      503,
      expect.stringContaining('disk is full'),
    ]);
    expect(warn.mock.calls.join()).toMatch(/audit log.*Day shift.*sign-in/);

    free();
    await drained();
    expect((await call('POST', '/api/alerts/1/acknowledge')).status).toBe(200);
    await setDispatcher(db, DISPATCHER.name, 'a new long password');
    expect((await call('GET', '/api/overview')).status).toBe(401);
  });
});
