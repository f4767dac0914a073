import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { DISPATCHER } from '../../rig/fleet.js';
import { settingsSchema } from '../../src/base/settings/schema.js';
import { changeAccount, enroll } from '../../src/fleet/store/accounts.js';
import { setDispatcher } from '../../src/fleet/store/dispatchers.js';
import { applySettings, newestNumber } from '../../src/fleet/store/settings.js';
import { listUnitHealth } from '../../src/fleet/store/unit-health.js';
import { FleetSettings } from '../../src/unit/fleet-settings.js';
import { eventually } from '../support/broker.js';
import { cabpulse, cabpulseEvents, cabpulseJson, jsonLines, startCabpulse } from '../support/cli.js';
import {
  describeEachDatabase,
  describeEachFleet,
  startOwnFleet,
  startRig,
  startUplink,
  storedAlerts,
} from '../support/fleet.js';
import { healthMessage } from '../support/messages.js';
import { pulseFile } from '../support/monitor.js';
import { scratchDir, scratchFile } from '../support/scratch.js';

const fileOf = (settings, name = 'settings.json') => scratchFile(name, JSON.stringify(settings));
const snooze = (snoozeS: number) => ({ alerts: { snoozeS } });

/** The real uplink and the real store of settings, without a monitor. */
async function startUnit(brokerUrl: string, { dir = scratchDir(), acceptSettings = true, ...setup }) {
  const settings = settingsSchema.parse({ uplink: { acceptSettings } });
  const warnOfSettings = vi.fn();
  const fleetSettings = await FleetSettings.open({ settings, dataDir: dir, warn: warnOfSettings });
  const unit = await startUplink(brokerUrl, { ...setup, dir, fleetSettings });
  const inForce = () => {
    fleetSettings.takeInput();
    return settings;
  };
  return { ...unit, inForce, warnOfSettings };
}

async function statesOf(db) {
  const counts = {};
  for (const { settings } of await listUnitHealth(db, null)) {
    const key = `${settings.state} ${settings.number}`;
    counts[key] = (counts[key] ?? 0) + 1;
  }
  return counts;
}

describeEachFleet((kind) => {
  it('reaches fifty units, ten of them offline, across a restart of the server, and goes back', async () => {
    const rig = await startRig(kind);
    const names = Array.from({ length: 50 }, (_, i) => `u${i}`);
    const [passwords, dir] = [await rig.enroll(names), scratchDir()];
    const start = (i: number) =>
      startUnit(rig.brokerUrl, {
        unit: names[i],
        password: passwords[i],
        tls: rig.tls,
        dir: join(dir, names[i]),
        healthEveryS: 4,
      });
    const units = await Promise.all(names.slice(0, 40).map((_, i) => start(i)));
    const settings = (...args: string[]) => cabpulseJson('fleet', 'settings', ...args, '--data-dir', rig.dir);
    const reach = (counts) => eventually(async () => expect(await statesOf(rig.db)).toEqual(counts));
    const snoozes = () => new Set(units.map((unit) => unit.inForce().alerts.snoozeS));

    expect(await settings('set', fileOf(snooze(300)))).toMatchObject({
      number: 1,
      unitCount: 50,
      isApplied: true,
    });
    await reach({ 'up-to-date 1': 40, 'waiting 0': 10 });
    expect(snoozes()).toEqual(new Set([300]));
    await Promise.all(rig.servers.map(({ service }) => service.kill()));
    await settings('set', fileOf(snooze(400)));
    await Promise.all(rig.servers.map(({ service }) => service.start()));
    for (let i = 40; i < 50; i++) units.push(await start(i));
    await reach({ 'up-to-date 2': 50 });
    expect(snoozes()).toEqual(new Set([400]));

    await Promise.all(units.splice(40).map(({ uplink }) => uplink.close(0)));
    expect((await settings('back')).changes).toEqual([{ key: 'alerts.snoozeS', from: 400, to: 300 }]);
    await reach({ 'up-to-date 3': 40, 'waiting 2': 10 });
    for (let i = 40; i < 50; i++) units.push(await start(i));
    await reach({ 'up-to-date 3': 50 });
    expect(snoozes()).toEqual(new Set([300]));
  });
});

it('lets a running monitor go live, records that, and tells doctor where each setting is from', async () => {
  const rig = await startRig('embedded');
  const [password] = await rig.enroll(['a']);
  const set = (settings) => cabpulseJson('fleet', 'settings', 'set', fileOf(settings), '--data-dir', rig.dir);
  await set({ alerts: { silent: true } });
  const config = fileOf({
    unit: 'a',
    ...snooze(100),
    uplink: { brokerUrl: rig.brokerUrl, password, acceptSettings: true, sendState: true },
  });
  const [own, recording] = [
    ['--config', config, '--data-dir', scratchDir(), '--json'],
    join(scratchDir(), 'a.rec'),
  ];
  const cab = startCabpulse([
    'monitor',
    '--replay',
    pulseFile([10, 65], [900, 95]),
    '--speed',
    '400',
    '--record',
    recording,
    ...own,
  ]);
  await eventually(() => expect(cab.output.stdout).toContain('"level":"warning","silent":true'));
  const sentState = async () => (await rig.db.selectFrom('health').select('state').executeTakeFirst()).state;
  expect([(await storedAlerts(rig.db)).filter(({ kind }) => kind === 'stress'), await sentState()]).toEqual([
    [],
    null,
  ]);
  await set({ alerts: { silent: false } });
  await eventually(async () =>
    expect(await storedAlerts(rig.db)).toContainEqual(expect.objectContaining({ kind: 'stress' })),
  );
  await eventually(async () => expect(await sentState()).toBe('high'));
  cab.child.kill('SIGTERM');
  const { stdout } = await cab.result;
  expect(await cabpulseEvents('monitor', '--replay', recording, '--speed', 'max')).toEqual(jsonLines(stdout));
  expect(await listUnitHealth(rig.db, null)).toMatchObject([
    { settings: { state: 'up-to-date', number: 2 }, device: { freeDiskMb: expect.any(Number) } },
  ]);
  expect(JSON.parse((await cabpulse('doctor', ...own)).stdout).settings).toEqual(
    expect.arrayContaining([
      { key: 'alerts.silent', value: false, from: 'fleet, as of version 2' },
      { key: 'alerts.snoozeS', value: 100, from: config },
      { key: 'pulse.criticalBpm', value: 160, from: 'default' },
    ]),
  );
});

it.each([
  [snooze(1), 'alerts.snoozeS: Too small'],
  [{ uplink: { sendDriverId: true } }, 'uplink.sendDriverId: cannot be sent'],
])('refuses %j in the command, and in a unit that gets it anyway', async (settings, words) => {
  const { db, dir, brokerUrl } = await startOwnFleet();
  const unit = await startUnit(brokerUrl, { unit: 'a', password: await enroll(db, 'a') });
  const { code, stderr } = await startCabpulse([
    'fleet',
    'settings',
    'set',
    fileOf(settings),
    '--data-dir',
    dir,
  ]).result;
  expect([code, stderr, await newestNumber(db)]).toEqual([1, expect.stringContaining(words), 0]);
  const before = structuredClone(unit.inForce());
  // As a server that has been tampered with would send it.
  unit.uplink.receive({ type: 'settings', number: 1, tag: 'forged', settings });
  await eventually(() => expect(unit.warnOfSettings).toHaveBeenCalledWith(expect.stringContaining(words)));
  expect(unit.inForce()).toEqual(before);
});

describeEachDatabase((context) => {
  const startFleet = async () => {
    const fleet = await startOwnFleet({ databaseUrl: context.url }, context.dir);
    await changeAccount(fleet.db, 'a', { site: 'North' });
    await changeAccount(fleet.db, 'b', { site: 'South' });
    const account = async (name: string, rights) => {
      await setDispatcher(fleet.db, name, DISPATCHER.password, rights);
      const call = await fleet.signIn({ ...DISPATCHER, name });
      const change = async (scope, settings, number = undefined) => {
        const text = JSON.stringify(settings);
        const response = await call('POST', '/api/settings', {
          ...scope,
          text,
          number: number ?? (await newestNumber(fleet.db)) + 1,
        });
        return { status: response.status, ...(await response.json()) };
      };
      return { call, change };
    };
    return { ...fleet, account };
  };

  it('lets only an administrator change them, and only at their own sites', async () => {
    const { db, account } = await startFleet();
    const scopes = [{}, { site: 'South' }, { unit: 'b' }, { site: 'North' }, { unit: 'a' }];
    const statuses = async ({ change }) => {
      const all = [];
      for (const scope of scopes) all.push((await change(scope, snooze(300))).status);
      return all.join(' ');
    };
    for (const rights of [{}, { isReadOnly: true, isAdministrator: true }])
      expect(await statuses(await account('other', rights))).toBe('403 403 403 403 403');
    const north = await account('north', { isAdministrator: true, sites: ['North'] });
    expect([await statuses(north), await newestNumber(db)]).toEqual(['403 403 404 200 200', 2]);
    expect(await statuses(await account('all', { isAdministrator: true }))).toBe('200 200 200 200 200');
    const { history, inForce } = await (await north.call('GET', '/api/settings')).json();
    expect([history, inForce].map((list) => list.map(({ number, by }) => `${number} ${by}`))).toEqual([
      ['3 all', '2 north', '1 north'],
      ['3 all', '1 north', '2 north'],
    ]);
  });

  it("puts a unit's before its site's and the fleet's, checks them together, and follows a move", async () => {
    const { db, account, brokerUrl } = await startFleet();
    const { change } = await account('all', { isAdministrator: true });
    const unit = await startUnit(brokerUrl, { unit: 'a', password: await enroll(db, 'a'), healthEveryS: 1 });
    const has = (alerts) => eventually(() => expect(unit.inForce().alerts).toMatchObject(alerts));
    await change({ unit: 'a' }, { alerts: { warningAfterS: 300 } });
    await change({ site: 'North' }, { alerts: { snoozeS: 200, warningAfterS: 500 } });
    expect(await change({}, { alerts: { noticeAfterS: 400 } })).toMatchObject({
      status: 422,
      error: expect.stringContaining('with Site North with Unit a'),
    });
    expect((await change({}, snooze(100), 2)).error).toContain('changed them meanwhile');
    expect(await change({}, snooze(100))).toMatchObject({ unitCount: 2, overriddenCount: 1 });
    await has({ snoozeS: 200, warningAfterS: 300 });
    await changeAccount(db, 'a', { site: 'South' });
    await has({ snoozeS: 100, warningAfterS: 300 });
  });

  it("lets a revoked unit's own settings be removed, but not changed", async () => {
    const { db, account } = await startFleet();
    const { call, change } = await account('all', { isAdministrator: true });
    await change({ unit: 'a' }, snooze(300));
    await changeAccount(db, 'a', { secretHash: null });
    expect((await change({ unit: 'a' }, snooze(400))).error).toContain('is no enrolled unit');
    expect((await change({ unit: 'a' }, {})).status).toBe(200);
    expect((await (await call('GET', '/api/settings')).json()).inForce).toEqual([]);
  });

  it('tells who is too old, does not allow them or has refused, and why', async () => {
    const { db, record } = context;
    await enroll(db, 'c');
    await applySettings(db, { site: null, unit: null, settings: snooze(300) }, 1, 'me');
    const report = (unit: string, status) =>
      healthMessage(unit, { settings: status && { number: 0, ...status } });
    const { replies } = await record(
      report('a', undefined),
      report('b', { isAllowed: false }),
      report('c', { isAllowed: true }),
    );
    expect(replies).toMatchObject([{ unit: 'c', message: { type: 'settings', number: 1 } }]);
    expect(
      (await record(report('c', { isAllowed: true, tag: replies[0].message.tag, refusal: 'why' }))).replies,
    ).toEqual([]);
    expect(
      (await listUnitHealth(db, null)).map(
        ({ unit, settings }) => `${unit} ${settings.state} ${settings.refusal}`,
      ),
    ).toEqual(['c refused why', 'b not-allowed null', 'a too-old null']);
  });
});
