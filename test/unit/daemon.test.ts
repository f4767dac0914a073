import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { CaseStore } from '../../src/io/storage/case-store.js';
import { runCab } from '../../src/unit/daemon.js';
import { Outbox } from '../../src/unit/uplink/outbox.js';
import { isClockSet } from '../../src/unit/wall-clock.js';
import { eventually, startAedes, subscribe } from '../support/broker.js';
import { cabpulse, cabpulseEvents, cabpulseJson, jsonLines, startCabpulse } from '../support/cli.js';
import { canLog, IDLING, WORKING } from '../support/hardware/j1939.js';
import { intervalsOf } from '../support/intervals.js';
import { intervalSignal, pulse, pulseFile } from '../support/monitor.js';
import { scratchDir, scratchFile } from '../support/scratch.js';

vi.mock('../../src/unit/wall-clock.js', () => ({ isClockSet: vi.fn(() => false) }));

const storedWork = (dir: string) => JSON.parse(readFileSync(join(dir, 'drivers', 'ada.json'), 'utf8')).work;

function jumpClock(isSet: boolean) {
  vi.setSystemTime(Date.now() + 12 * 3_600_000);
  vi.mocked(isClockSet).mockReturnValue(isSet);
}

const replay = (dir: string, path: string, ...args: string[]) =>
  cabpulseEvents('monitor', '--replay', path, '--speed', 'max', '--data-dir', dir, ...args);
const breaksDue = (events) =>
  events.filter((event) => event.kind === 'break-due').map((event) => Math.round(event.timeS / 60));

async function run(signal, changes = {}) {
  const events = [];
  const warn = vi.fn();
  const setup = {
    signal,
    speed: Infinity,
    settings: DEFAULT_SETTINGS,
    dataDir: scratchDir(),
    driver: 'ada',
    indicators: [],
    warn,
  };
  await runCab({ ...setup, onEvent: (event) => events.push(event), ...changes });
  return { events, warn };
}

/** A signal that stops halfway for something to happen. */
function interrupted(
  before: [number, number][],
  meanwhile: () => Promise<unknown> | unknown,
  after: [number, number][],
) {
  const intervals = intervalsOf(pulse(...before, ...after));
  const cut = pulse(...before).length;
  async function* blocks() {
    yield intervals.slice(0, cut);
    await meanwhile();
    yield intervals.slice(cut);
  }
  return { kind: 'intervals', origin: 'test', blocks: blocks() };
}

it('keeps a baseline for a named driver only', async () => {
  const dir = scratchDir();
  await replay(dir, pulseFile([10, 65]), '--driver', 'ada');
  await replay(dir, pulseFile([10, 65]));
  const lastState = async (...args) => (await replay(dir, pulseFile([2, 90]), ...args)).at(-1);
  expect(await lastState('--driver', 'ada')).toMatchObject({ state: 'high', baseline: 'stored' });
  expect(await lastState('--driver', 'bo')).toMatchObject({ state: 'unknown', baseline: 'learning' });
  expect(await lastState()).toMatchObject({ state: 'unknown', baseline: 'learning' });
});

it.each([[['--driver', 'ada']], [[]]])('carries the time at work across a restart with %j', async (args) => {
  const dir = scratchDir();
  expect(breaksDue(await replay(dir, pulseFile([240, 65]), ...args))).toEqual([]);
  expect(breaksDue(await replay(dir, pulseFile([40, 65]), ...args))).toEqual([30]);
});

it.each([
  ['an hour later', 3600, []],
  ['five minutes later', 300, [30]],
  ['with a clock that has gone back a year', -3e7, [30]],
])('takes a restart %s for a break or not', async (_, laterS, expected) => {
  const dir = scratchDir();
  const work = { workedS: 4 * 3600, clockTime: new Date(Date.now() - 1000 * laterS).toISOString() };
  writeFileSync(join(dir, 'unnamed-driver.json'), JSON.stringify({ version: 1, baseline: null, work }));
  expect(breaksDue(await replay(dir, pulseFile([40, 65])))).toEqual(expected);
});

it.each([
  ['is set in the morning, and was right last night', [true, false, true], 10],
  ['is set for the first time', [false, false, true], 250],
  ['was set before', [true, true, true], 250],
  ['is moved by hand', [false, false, false], 250],
])('takes a jump of a clock that %s for a night off or not', async (_, [before, atStart, after], minutes) => {
  const dataDir = scratchDir();
  onTestFinished(() => void vi.useRealTimers());
  vi.mocked(isClockSet).mockReturnValue(before);
  await run(intervalSignal(pulse([240, 65])), { dataDir });
  vi.mocked(isClockSet).mockReturnValue(atStart);
  await run(
    interrupted([[5, 65]], () => jumpClock(after), [[5, 65]]),
    { dataDir },
  );
  expect(storedWork(dataDir).workedS / 60).toBeCloseTo(minutes, 0);
});

it.each([
  ['is set for the first time', true, 250],
  ['runs on a battery', false, 10],
])('takes a gap between runs on a clock that %s for a night off or not', async (_, isSet, minutes) => {
  const dataDir = scratchDir();
  onTestFinished(() => void vi.useRealTimers());
  vi.mocked(isClockSet).mockReturnValue(false);
  await run(intervalSignal(pulse([240, 65])), { dataDir });
  jumpClock(isSet);
  await run(intervalSignal(pulse([10, 65])), { dataDir });
  expect(storedWork(dataDir).workedS / 60).toBeCloseTo(minutes, 0);
});

it('saves soon after a jump, so that a power cut does not turn it into a break', async () => {
  const dataDir = scratchDir();
  onTestFinished(() => void vi.useRealTimers());
  const intervals = intervalsOf(pulse([6, 65]));
  const aheadMs = () => Date.parse(storedWork(dataDir).clockTime) - Date.now();
  async function* blocks() {
    yield intervals.slice(0, 130);
    await eventually(() => expect(aheadMs()).toBeGreaterThan(0));
    await setTimeout(500);
    jumpClock(false);
    yield intervals.slice(130);
    await eventually(() => expect(aheadMs()).toBeGreaterThan(0));
  }
  await run({ kind: 'intervals', origin: 'test', blocks: blocks() }, { dataDir });
});

it('shows and sounds an alert although the log, another indicator and the disk all fail', async () => {
  const fail = () => {
    throw new Error('broken');
  };
  const indicator = { show: vi.fn(), sound: vi.fn() };
  const dataDir = scratchFile('not-a-folder', 'x');
  const signal = intervalSignal(pulse([10, 65], [12, 95], [1, 0], [1, 95]));
  const { warn } = await run(signal, {
    dataDir,
    onEvent: fail,
    indicators: [{ show: fail, sound: fail }, indicator],
  });
  expect(indicator.show.mock.calls.map(([{ status, alert }]) => `${status} ${alert}`)).toEqual([
    'waiting null',
    'monitoring null',
    'monitoring notice',
    'monitoring warning',
    'waiting warning',
    'sensor-fault warning',
    'waiting warning',
    'monitoring warning',
  ]);
  expect(indicator.sound).toHaveBeenCalledExactlyOnceWith('warning', expect.any(Number));
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('cannot be written'));
});

it('monitors and reports with files that it cannot read, and leaves them alone', async () => {
  const dataDir = scratchDir();
  const paths = ['cases.json', 'drivers/ada.json', 'outbox/u.json'].map((name) => join(dataDir, name));
  for (const path of paths) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, '{"version":99}');
  }
  const { url } = await startAedes();
  const received = await subscribe(url);
  const settings = {
    ...DEFAULT_SETTINGS,
    unit: 'u',
    uplink: { ...DEFAULT_SETTINGS.uplink, brokerUrl: url, confirmedBy: 'broker' },
  };
  const { warn } = await run(intervalSignal(pulse([10, 65], [17, 95])), { dataDir, settings });
  await eventually(() => expect(received).toMatchObject([{ kind: 'stress', level: 'warning' }]));
  for (const path of paths) {
    expect(warn).toHaveBeenCalledWith(expect.stringContaining(path));
    expect(readFileSync(path, 'utf8')).toBe('{"version":99}');
  }
});

it('measures nothing while the machine is parked', async () => {
  const { events } = await run(intervalSignal(pulse([12, 95])), { context: () => ({ isIgnitionOn: false }) });
  expect(
    new Set(events.map(({ state, reason, heartRateBpm }) => `${state}, ${reason}, ${heartRateBpm}`)),
  ).toEqual(new Set(['unknown, the ignition is off, null']));
});

it('reports progress only for seconds that it has processed', async () => {
  const onProgress = vi.fn();
  let countAtStall = 0;
  const stall = async () => {
    countAtStall = onProgress.mock.calls.length;
    await setTimeout(100);
    expect(onProgress).toHaveBeenCalledTimes(countAtStall);
  };
  await run(interrupted([[1, 60]], stall, [[1, 60]]), { onProgress });
  expect([countAtStall, onProgress.mock.calls.length]).toEqual([
    expect.closeTo(60, -0.5),
    expect.closeTo(120, -1),
  ]);
});

it('retains nothing of its own accord', async () => {
  const dataDir = scratchDir();
  await run(intervalSignal(pulse([10, 65], [30, 95], [10, 65])), { dataDir });
  expect((await new CaseStore(dataDir, vi.fn()).read()).own).toEqual([]);
});

it('keeps "I am fine" for review, beside what a command adds while it runs', async () => {
  const dir = scratchDir();
  const path = pulseFile([10, 65], [600, 95]);
  const monitor = startCabpulse([
    'monitor',
    '--replay',
    path,
    '--speed',
    '400',
    '--json',
    '--buttons',
    '--driver',
    'ada',
    '--data-dir',
    dir,
  ]);
  await eventually(() => expect(monitor.output.stdout).toContain('"kind":"stress"'));
  const add = () =>
    cabpulseJson(
      'cases',
      'add',
      pulseFile([2, 66]),
      '--baseline',
      pulseFile([2, 65]),
      '--label',
      'low',
      '--data-dir',
      dir,
    );
  const adding = Promise.all([add(), add()]);
  monitor.child.stdin.write('f\n');
  await adding;
  await eventually(() => expect(monitor.output.stdout).toContain('alert-cleared'));
  monitor.child.kill('SIGTERM');
  expect(await monitor.result).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^.*: read as .*\n$/),
  });

  const cases = await cabpulseJson('cases', 'list', '--data-dir', dir);
  expect(cases.map(({ status }) => status).sort()).toEqual(['confirmed', 'confirmed', 'pending']);
  const disputed = cases.find(({ status }) => status === 'pending');
  expect(disputed).toMatchObject({
    person: 'ada',
    label: 'medium',
    features: { meanNN: expect.closeTo(60_000 / 95, -1) },
  });
});

it('does not overwrite a calibration that is made while it runs', async () => {
  const dataDir = scratchDir();
  const calibrate = () =>
    cabpulseJson(
      'calibrate',
      pulseFile([15.1, 55]),
      '--driver',
      'ada',
      '--data-dir',
      dataDir,
      '--ratings',
      ',,,,,',
    );
  await run(interrupted([[12, 70]], calibrate, [[12, 70]]), { dataDir });
  const [{ baseline, work }] = await cabpulseJson('drivers', 'list', '--data-dir', dataDir);
  expect(baseline).toMatchObject({ origin: 'calibrated', rest: { meanNN: expect.closeTo(60_000 / 55, -1) } });
  expect(work.workedS / 60).toBeCloseTo(24, 0);
});

it('does not bring back a driver who is erased while it runs', async () => {
  const dataDir = scratchDir();
  await run(intervalSignal(pulse([12, 70])), { dataDir });
  const erase = () => cabpulseJson('drivers', 'erase', 'ada', '--data-dir', dataDir);
  const { events } = await run(interrupted([[12, 70]], erase, [[12, 100]]), {
    dataDir,
    takeAnswers: () => ['fine'],
  });
  expect(events.map(({ type }) => type)).toContain('alert-cleared');
  expect(await cabpulseJson('drivers', 'list', '--data-dir', dataDir)).toEqual([]);
});

it('writes a record anew that is damaged while it runs', async () => {
  const dataDir = scratchDir();
  await run(intervalSignal(pulse([12, 70])), { dataDir });
  const damage = () => writeFileSync(join(dataDir, 'drivers', 'ada.json'), '{"ver');
  const { warn } = await run(interrupted([[12, 70]], damage, [[12, 70]]), { dataDir });
  expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('set aside'));
  const [{ baseline, work }] = await cabpulseJson('drivers', 'list', '--data-dir', dataDir);
  expect([60_000 / baseline.rest.meanNN, work.workedS / 60]).toEqual([
    expect.closeTo(70, 0),
    expect.closeTo(36, 0),
  ]);
});

it('alerts the cab and exits 0 with the broker out of reach, keeping the alerts for the next start', async () => {
  const { url, door } = await startAedes();
  door.open = false;
  const dir = scratchDir();
  const path = pulseFile([1, 65], [1, 0], [1, 65]);
  const { code, stdout, stderr } = await cabpulse(
    'monitor',
    '--replay',
    path,
    '--speed',
    'max',
    '--json',
    '--broker',
    url,
    '--unit',
    'u',
    '--data-dir',
    dir,
  );
  expect([code, stderr]).toEqual([0, expect.stringContaining('2 undelivered messages stay in the outbox')]);
  const waiting = [...(await Outbox.open(dir, 'u', 10, vi.fn())).waiting.values()];
  expect(waiting).toMatchObject(jsonLines(stdout).filter((event) => event.type !== 'state'));
});

it('goes on after a restart with the driver who was chosen, and their time at work, until they are erased', async () => {
  const dataDir = scratchDir();
  let [current, snapshot] = [];
  const listener = { update: (update) => ({ current, snapshot } = update), takeAnswers: () => [] };
  const unit = { dataDir, driver: undefined, keepsUnnamedWork: true, listener };
  const choose = async () => {
    current.offerTo('ada');
    await eventually(() =>
      expect(readFileSync(join(dataDir, 'chosen-driver.json'), 'utf8')).toContain('ada'),
    );
  };
  await run(interrupted([[1, 65]], choose, [[55, 65]]), unit);
  await run(intervalSignal(pulse([15, 65])), unit);
  expect([current.driver, snapshot.work.workedS / 60]).toEqual(['ada', expect.closeTo(70, 0)]);
  await cabpulse('drivers', 'erase', 'ada', '--data-dir', dataDir);
  await run(intervalSignal(pulse([1, 65])), unit);
  expect(current.driver).toBeUndefined();
});

it('takes the seat and the machine from --context: a parked lunch is a break, a walk is not judged', async () => {
  const day = pulseFile([300, 70]);
  const withContext = (rows) =>
    replay(scratchDir(), day, '--context', scratchFile('context.csv', `time_s,seated,working\n${rows}`));
  const events = await withContext('0,1,1\n9000,1,0\n10500,0,0\n10800,1,1\n');
  expect(breaksDue(events)).toEqual([]);
  expect(events.find(({ timeS }) => timeS === 10_600)).toMatchObject({
    state: 'unknown',
    cause: 'out-of-seat',
  });
  expect(breaksDue(await withContext('0,1,1\n'))).toEqual([270]);
});

it('raises no break-due in five hours whose CAN log has a parked lunch, and does without the lunch', async () => {
  const day = pulseFile([300, 70]);
  const dueWith = async (lunch) => {
    const log = scratchFile('can.log', canLog([150, WORKING], [30, lunch], [120, WORKING]));
    return breaksDue(await replay(scratchDir(), day, '--context', log));
  };
  expect(await Promise.all([IDLING, WORKING, null].map(dueWith))).toEqual([[], [270], [270]]);
});
