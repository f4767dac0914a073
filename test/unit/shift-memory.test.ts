import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { enroll } from '../../src/fleet/store/accounts.js';
import { findMachine } from '../../src/fleet/store/machines.js';
import { SavedShiftFiles } from '../../src/io/storage/saved-shift.js';
import { eventually } from '../support/broker.js';
import { cabpulse, cabpulseEvents, cabpulseJson, jsonLines, startCabpulse } from '../support/cli.js';
import { startOwnFleet, storedAlerts } from '../support/fleet.js';
import { pulseFile } from '../support/monitor.js';
import { scratchDir } from '../support/scratch.js';

const story = (lastMin: number) => pulseFile([15, 65], [60, 76], [lastMin, 115]);
const replay = (dir, path, ...args) => [
  'monitor',
  '--replay',
  path,
  '--speed',
  'max',
  '--data-dir',
  dir,
  ...args,
];

async function unitInFleet() {
  const { db, brokerUrl } = await startOwnFleet();
  const env = { CABPULSE_BROKER_PASSWORD: await enroll(db, 'u') };
  const dir = scratchDir();
  const start = (path, ...args) =>
    startCabpulse(replay(dir, path, '--json', '--unit', 'u', '--broker', brokerUrl, ...args), env);
  return { db, dir, start };
}

it.each([
  ['SIGTERM', ['--driver', 'ada']],
  ['SIGKILL', []],
  ['SIGKILL', ['--driver', 'ada']],
])('shows dispatch one alert that never ended, through %s with %j', async (signal, who) => {
  const { db, dir, start } = await unitInFleet();
  const first = start(story(200), ...who, '--speed', '3000');
  await eventually(async () => {
    expect(await storedAlerts(db)).toMatchObject([{ level: 'critical' }, { level: 'warning' }]);
    expect((await new SavedShiftFiles(dir).read()).cab.driver.alerts.at(-1).level).toBe('critical');
  });
  const seen = new Set();
  const look = async () => seen.add((await findMachine(db, null, 'u')).attention);
  const watch = setInterval(look, 20);
  onTestFinished(() => clearInterval(watch));
  first.child.kill(signal);
  await first.result;

  const events = jsonLines((await start(pulseFile([10, 115]), ...who, '--speed', '600').result).stdout);
  clearInterval(watch);
  expect(events.find(({ level }) => level === 'critical').timeS).toBe(0);
  expect(new Set(events.flatMap(({ state }) => state ?? []))).toEqual(new Set(['unknown', 'high']));
  expect([...seen]).toEqual(['alert']);
  expect((await storedAlerts(db)).filter(({ kind }) => kind === 'stress')).toMatchObject([
    { level: 'critical', clearedAt: null },
    { level: 'warning', clearedAt: null },
  ]);
});

it('lets an alert end by the restart, and not by calm, after a longer stop', async () => {
  const { db, start } = await unitInFleet();
  await start(story(20), '--start', '2026-03-02T06:00Z').result;
  await start(pulseFile([2, 70]), '--start', '2026-03-02T07:51Z', '--speed', '100').result;
  await eventually(async () =>
    expect(await storedAlerts(db)).toMatchObject([{ level: 'warning', clearedBy: 'absence' }]),
  );
});

it('gives a fleet that has never heard of a continued alert that alert', async () => {
  const { db, dir, start } = await unitInFleet();
  await cabpulse(...replay(dir, story(20)));
  const monitor = start(pulseFile([60, 115]), '--speed', '10');
  await eventually(async () =>
    expect(await storedAlerts(db)).toMatchObject([{ level: 'warning', clearedAt: null }]),
  );
  monitor.child.kill();
});

it('keeps one summary of a shift with a restart, and counts its warning once', async () => {
  const dir = scratchDir();
  await cabpulse(...replay(dir, story(20), '--driver', 'ada'));
  const { stdout } = await cabpulse(...replay(dir, pulseFile([5, 115]), '--driver', 'ada'));
  expect(stdout).toContain('warning, from before the restart');
  expect(await cabpulseJson('drivers', 'shifts', 'ada', '--data-dir', dir)).toMatchObject([
    { durationS: expect.closeTo(6000, -2), warningCount: 1 },
  ]);
});

it.each([
  ['the next driver starts', (dir) => replay(dir, pulseFile([1, 70]), '--driver', 'bo')],
  ['they are erased', (dir) => ['drivers', 'erase', 'ada', '--data-dir', dir]],
])("leaves nothing of a driver's shift once %s", async (_, command) => {
  const dir = scratchDir();
  const kept = () =>
    readdirSync(join(dir, 'shift'))
      .flatMap((name) => (name.endsWith('.json') ? readFileSync(join(dir, 'shift', name), 'utf8') : []))
      .join();
  await cabpulse(...replay(dir, pulseFile([10, 70]), '--driver', 'ada'));
  expect(kept()).toContain('"ada"');
  await cabpulse(...command(dir));
  expect(kept()).not.toContain('"ada"');
});

it('takes time off and time at work from --start and the signal', async () => {
  const dueAtMin = async (secondStart: string) => {
    const dir = scratchDir();
    await cabpulse(...replay(dir, pulseFile([240, 65]), '--start', '2026-03-02T06:00:00+01:00'));
    const events = await cabpulseEvents(...replay(dir, pulseFile([40, 65]), '--start', secondStart));
    return events.flatMap(({ kind, timeS }) => (kind === 'break-due' ? Math.round(timeS / 60) : []));
  };
  expect(await Promise.all(['2026-03-02T09:10Z', '2026-03-02T09:20Z'].map(dueAtMin))).toEqual([[30], []]);
});

it.each(['2026-02-30T06:00Z', '06:00', '2026-03-02', '1970-01-01T00:00Z'])(
  'refuses --start %s',
  async (time) => {
    expect(await cabpulse('monitor', '--replay', 'x', '--start', time)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('such as 2026-03-02T06:00'),
    });
  },
);
