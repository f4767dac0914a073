import { expect, it, vi } from 'vitest';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { driverState } from '../../src/io/storage/driver-store.js';
import { runCab } from '../../src/unit/daemon.js';
import { cabpulse, cabpulseJson } from '../support/cli.js';
import { intervalSignal, pulse, pulseFile } from '../support/monitor.js';
import { scratchDir } from '../support/scratch.js';

const work = (dataDir, parts, more = {}) =>
  runCab({
    ...{
      signal: intervalSignal(pulse(...parts)),
      speed: Infinity,
      settings: DEFAULT_SETTINGS,
      dataDir,
      driver: 'ada',
    },
    ...{ indicators: [], onEvent: () => {}, warn: vi.fn(), ...more },
  });
const shiftsIn = (dir) => cabpulseJson('drivers', 'shifts', 'ada', '--data-dir', dir);
const minutes = (count: number) => expect.closeTo(60 * count, -2);

it('sums up a shift, with a break from when the sensor came off and the pulse on either side', async () => {
  const summary = await work(scratchDir(), [
    [30, 68],
    [20, 95],
    [20, 0],
    [10, 72],
  ]);
  expect(summary).toMatchObject({
    durationS: minutes(80),
    stateS: { high: minutes(20), break: minutes(20) },
    breaks: [
      {
        fromS: minutes(50),
        durationS: minutes(20),
        beforeBpm: expect.closeTo(95, -1),
        afterBpm: expect.closeTo(72, -1),
      },
    ],
    noticeCount: 1,
    warningCount: 1,
  });
});

it('keeps two days on a unit that stays on as two shifts, without the night', async () => {
  const dir = scratchDir();
  await work(dir, [
    [30, 68],
    [600, 0],
    [20, 68],
  ]);
  expect((await shiftsIn(dir)).map(({ durationS }) => durationS)).toEqual([minutes(19), minutes(30)]);
});

it('ends a replay with the summary that it keeps, newest first, and drops it after eight weeks', async () => {
  const dir = scratchDir();
  const replay = (length, driver = 'ada') =>
    cabpulse(
      'monitor',
      '--replay',
      pulseFile([length, 68]),
      '--speed',
      'max',
      '--driver',
      driver,
      '--data-dir',
      dir,
    );
  await work(dir, [[10, 68]], { startMs: Date.now() - 86_400_000 });
  expect((await replay(20)).stdout).toMatch(/This shift\n {2}20 min at work.*No alerts of strain.\n$/s);
  expect(await shiftsIn(dir)).toMatchObject([{ durationS: minutes(20) }, { durationS: minutes(10) }]);

  const state = driverState(dir, 'ada', vi.fn());
  const startTime = new Date(Date.now() - 57 * 86_400_000).toISOString();
  await state.update((stored) => ({
    ...stored,
    shifts: [stored.shifts[0], { ...stored.shifts[1], startTime }],
  }));
  await replay(1, 'bo');
  expect((await state.read()).shifts).toHaveLength(1);
});
