import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { loadSeries, readTable } from '../../../../rig/datasets/files.js';
import { DEFAULT_SETTINGS } from '../../../../src/base/settings/schema.js';
import { Random } from '../../../../src/io/simulator/random.js';
import { StrapStore } from '../../../../src/io/storage/strap-store.js';
import { runCab } from '../../../../src/unit/daemon.js';
import { STRAP_WORDS, StrapSource } from '../../../../src/unit/hardware/strap/source.js';
import { eventually } from '../../../support/broker.js';
import { cabpulse, cabpulseJson } from '../../../support/cli.js';
import { inBlocks } from '../../../support/ecg.js';
import { bySecond, notification, startBluez } from '../../../support/hardware/bluez.js';
import { configFlags } from '../../../support/hardware/live.js';
import { intervalsOf } from '../../../support/intervals.js';
import { monitorSignal, pulse } from '../../../support/monitor.js';
import { describeWithPackages, describeWithRecordings, recording } from '../../../support/requirements.js';
import { scratchDir } from '../../../support/scratch.js';

const [ADA, BO, SPARE, STRANGER] = [1, 2, 3, 4].map((n) => `A0:9E:1A:00:00:0${n}`);

/** A unit whose clock runs as fast as the test sends. */
async function startCab(known, rfkillPath = join(scratchDir(), 'absent')) {
  const dataDir = scratchDir();
  const store = new StrapStore(dataDir, console.warn);
  for (const strap of known) await store.add({ name: 'Strap', ...strap });
  const cab = { nowS: 0, store, events: [], arrived: [], warn: vi.fn() };
  const settings = DEFAULT_SETTINGS;
  const source = new StrapSource({
    settings: settings.hardware.strap,
    store,
    warn: cab.warn,
    nowS: () => cab.nowS,
    searchS: 0,
    rfkillPath,
  });
  const listener = {
    takeAnswers: () => [],
    update({ second, current, snapshot }) {
      cab.arrived.push(...second.intervals);
      Object.assign(cab, { current, snapshot, seenS: second.timeS });
    },
  };
  const running = runCab({
    signal: source.signal,
    takeSignIn: (driver) => source.takeSignIn(driver),
    onEvent: (event) => cab.events.push(event),
    ...{ speed: Infinity, settings, dataDir, listener, indicators: [], warn: cab.warn },
  });
  const close = () => source.close().then(() => running);
  onTestFinished(close);
  /** One notification a second; null is a lost one. */
  const send = async (strap, notifications) => {
    await strap.taken();
    for (const bytes of notifications) {
      cab.nowS++;
      if (!bytes) continue;
      const count = source.notificationCount;
      strap.notify(bytes);
      while (source.notificationCount === count) await setImmediate();
    }
  };
  const pass = async (seconds: number) => {
    cab.nowS += seconds;
    await eventually(() => expect(cab.seenS).toBeGreaterThan(cab.nowS - 4));
  };
  return Object.assign(cab, { source, send, pass, close });
}

const asSent = (intervals) => bySecond(intervals).map((some) => notification(some.map(({ ms }) => ms)));
const minutesAt = (minutes: number, bpm: number) => asSent(intervalsOf(pulse([minutes, bpm])));
const lastState = ({ events }) => events.findLast(({ type }) => type === 'state');

describeWithPackages(['@jellybrick/dbus-next'], ['dbus-daemon'])('with a stand-in for BlueZ', () => {
  describeWithRecordings('real intervals, with one notification in twenty lost,', () => {
    it.each([
      [
        'a Polar H10',
        'irregular-rhythm',
        async () =>
          intervalsOf(
            readTable('strap', 'polar-h10.csv').flatMap((row) =>
              row.rr_ms ? row.rr_ms.split(/[ ;|]/).map(Number) : [],
            ),
          ),
      ],
      [
        'a day',
        'medium',
        async () =>
          (await loadSeries(recording('days/16265.csv'))).intervals.filter(({ endS }) => endS < 3600),
      ],
    ])('of %s give the states of a replay of what arrived', async (_, seen, load) => {
      // A tick would close windows ahead of the beats that are held back after a loss, and a replay has no ticks.
      vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
      onTestFinished(() => void vi.useRealTimers());
      const [strap] = await startBluez({ address: SPARE });
      const [cab, random, intervals] = [await startCab([{ address: SPARE }]), new Random(3), await load()];
      await cab.send(
        strap,
        asSent(intervals).map((bytes) => (random.uniform() < 0.05 ? null : bytes)),
      );
      await cab.pass(5);
      await cab.close();
      const { states } = await monitorSignal({
        kind: 'intervals',
        origin: 'replay',
        blocks: inBlocks(cab.arrived, [500]),
      });
      const told = (events) =>
        events
          .filter(({ type }) => type === 'state')
          .map(({ state, cause, heartRateBpm }) => `${cause ?? state} ${heartRateBpm}`);
      expect(told(cab.events).slice(0, states.length)).toEqual(told(states));
      expect(told(states).join()).toContain(seen);
      expect(cab.arrived.length / intervals.length).toBeGreaterThan(0.9);
    });
  });

  it('names no contact, out of range and a low battery, and comes back by itself', async () => {
    const [strap] = await startBluez({ address: SPARE, battery: 10 });
    const cab = await startCab([{ address: SPARE }]);
    await eventually(() => expect(cab.source.batteryPercent).toBe(10));
    await cab.send(strap, [
      ...minutesAt(5, 70),
      ...Array(28).fill(notification([800], { hasContact: false })),
    ]);
    await cab.pass(0);
    expect(cab.events.find(({ kind }) => kind === 'sensor').problem).toBe(STRAP_WORDS.noContact);
    strap.leave();
    await eventually(() => expect(cab.source.problem).toBe(STRAP_WORDS.outOfRange));
    await cab.pass(60);
    expect(lastState(cab)).toMatchObject({ state: 'unknown', reason: STRAP_WORDS.outOfRange });
    strap.dbm = -50;
    await cab.send(strap, minutesAt(2, 70));
    await cab.pass(0);
    expect([lastState(cab).state, cab.source.problem]).toEqual(['low', STRAP_WORDS.lowBattery]);
  });

  it('names a blocked radio, and unblocks it as soon as it may', async () => {
    const [strap] = await startBluez({ address: SPARE });
    const rfkillPath = join(scratchDir(), 'rfkill');
    Object.assign(strap.radio, { rfkillPath, isPowered: false });
    const cab = await startCab([{ address: SPARE }], rfkillPath);
    await eventually(() => expect(cab.source.problem).toContain('rfkill unblock bluetooth'));
    writeFileSync(rfkillPath, '');
    await strap.taken();
  });

  it('tries a strap that hangs up again without a new search, and pairs anew with one that has forgotten the unit', async () => {
    const [strap] = await startBluez({ address: SPARE, hangUpCount: 2 });
    await startCab([{ address: SPARE }]);
    await strap.taken();
    expect([strap.radio.searchCount, strap.isPaired]).toEqual([1, true]);
    Object.assign(strap, { hasForgotten: true, isConnected: false, isNotifying: false });
    await strap.taken();
  });

  it('takes a Polar H10 off the skin for not worn, also if it connects so', async () => {
    const [strap] = await startBluez({ address: SPARE });
    const cab = await startCab([{ address: SPARE }]);
    const h10 = (intervalsMs, bpm) => notification(intervalsMs, { bpm, tellsContact: false });
    const offSkin = [...Array(90).fill(h10([], 30)), ...Array(30).fill(h10([], 0))];
    await cab.send(strap, [...Array(300).fill(h10([1000], 60)), ...offSkin]);
    expect(cab.source.problem).toBe(STRAP_WORDS.noContact);
    Object.assign(strap, { isConnected: false, isNotifying: false });
    await cab.send(strap, offSkin);
    await cab.pass(0);
    expect(cab.arrived.filter(({ ms }) => ms !== 1000)).toEqual([]);
    expect([cab.snapshot.activity, ...cab.snapshot.alerts.map(({ kind }) => kind)]).toEqual([
      'not-worn',
      'sensor',
    ]);
  });

  it('takes the nearest known strap, never another, and signs its owner in', async () => {
    const [stranger, ada, bo, spare] = await startBluez(
      { address: STRANGER, dbm: -30 },
      { address: ADA, dbm: -50 },
      { address: BO, dbm: -60 },
      { address: SPARE, dbm: -90 },
    );
    const cab = await startCab([
      { address: BO, driver: 'bo' },
      { address: ADA, driver: 'ada' },
      { address: SPARE },
    ]);
    const isDriving = async (strap, driver) => {
      await cab.send(strap, minutesAt(0.2, 70));
      await vi.waitUntil(
        () => cab.send(strap, [notification([1000])]).then(() => cab.current.driver === driver),
        { timeout: 30_000 },
      );
    };
    await isDriving(ada, 'ada');
    expect(bo.wasTaken).toBeUndefined();
    await cab.store.forget(({ address }) => address === ADA);
    await isDriving(bo, 'bo');
    bo.leave();
    await eventually(() => expect(cab.source.problem).toBe(STRAP_WORDS.outOfRange));
    spare.dbm = -55;
    await isDriving(spare, undefined);
    expect([stranger.wasTaken, ada.isConnected]).toEqual([undefined, false]);
  });

  it('judges by the pulse alone if the device sends no intervals', async () => {
    const [band] = await startBluez({ address: SPARE });
    const cab = await startCab([{ address: SPARE }]);
    await cab.send(
      band,
      Array.from({ length: 300 }, (_, s) => notification([], { bpm: 70 + (Math.floor(s / 5) % 3) })),
    );
    await cab.pass(0);
    expect(lastState(cab).state).toBe('low');
    expect(cab.snapshot.window.whole().features.rmssd).toBeUndefined();
  });

  it('is found, paired, checked, recorded and forgotten on the command line', async () => {
    const [strap] = await startBluez(
      { address: ADA, name: 'H10\u001b[2J' },
      { address: BO, service: '1812' },
      { address: SPARE, dbm: null },
    );
    const dir = scratchDir();
    const unit = ['--data-dir', dir, ...configFlags({ hardware: { source: 'strap' } })];
    const run = (...args) => cabpulseJson(...args, ...unit);
    expect(await run('strap', 'find', '--seconds', '1')).toEqual([
      { address: ADA, name: 'H10[2J', signalDbm: -50 },
    ]);
    expect((await cabpulse('strap', 'pair', SPARE, '--seconds', '1', ...unit)).stderr).toContain(
      'is not near',
    );
    await run('strap', 'pair', ADA.toLowerCase(), '--driver', 'ada', '--seconds', '1');
    expect(await run('strap', 'list')).toMatchObject([{ address: ADA, driver: 'ada' }]);

    const timer = setInterval(() => strap.isNotifying && strap.notify(notification([1000])), 1000);
    onTestFinished(() => clearInterval(timer));
    const path = join(dir, 'shift.csv');
    const [{ findings }] = [
      await run('doctor', '--seconds', '8'),
      await run('record', path, '--seconds', '6'),
    ];
    expect(findings.slice(0, 2).map(({ detail }) => detail)).toEqual([
      `${ADA} is connected, battery 90%`,
      expect.stringMatching(/^60 bpm/),
    ]);
    expect(readFileSync(path, 'utf8')).toContain('time (s),RR (ms)\n1.000,1000.00\n');
    await run('strap', 'forget', ADA);
    expect(await run('strap', 'list')).toEqual([]);
  });
});

it('says so when Bluetooth is not running', async () => {
  vi.stubEnv('DBUS_SYSTEM_BUS_ADDRESS', `unix:path=${join(scratchDir(), 'absent')}`);
  expect(await cabpulse('strap', 'find')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/install the package bluez|needs the package/),
  });
});
