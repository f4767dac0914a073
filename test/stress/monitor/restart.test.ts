import { expect, it } from 'vitest';
import { savedCabSchema } from '../../../src/io/storage/saved-cab-schema.js';
import { stampOf } from '../../../src/stress/monitor/time-off.js';
import { newCab, play, statesIn } from '../../support/monitor.js';

const STOP_MS = Date.UTC(2026, 2, 2, 10);
const MORNING = [
  [15, 65],
  [60, 76],
];
const clockAt = (laterMin: number, isSet = true) => ({ timeMs: STOP_MS + 60_000 * laterMin, isSet });

function restart({ toSave }, { clock = clockAt(1), stamp = clockAt(0), signIn = {} } = {}) {
  const saved = savedCabSchema.parse(
    JSON.parse(JSON.stringify({ ...toSave, ...stampOf(stamp), nextSaveS: 0 })),
  );
  return newCab({ driver: toSave.driver.name, ...signIn }, { saved, clock, alertIdPrefix: 'second' });
}

const critical = play(newCab(), [...MORNING, [50, 115]]);
const idsOf = ({ snapshot }) => snapshot.alerts.map(({ id }) => id);

it.each(['ada', undefined])('keeps a critical alert standing, with no calm between, for %s', (driver) => {
  const before = play(newCab({ driver }), [...MORNING, [50, 115]]);
  expect(before.snapshot.display.alert).toBe('critical');
  const cab = restart(before);
  expect(cab.snapshot.display.alert).toBe('critical');
  const after = play(cab, [[60, 115]]);
  expect(after.told).toEqual(
    idsOf(before).map((id) => expect.objectContaining({ type: 'alert', id, timeS: 0, isContinued: true })),
  );
  expect(statesIn(after, 0)).toEqual(['too-little-signal', 'high']);
  expect(60_000 / after.snapshot.baseline.rest.meanNN).toBeLessThan(68);
});

it('ends a continued alert when the pulse calms', () => {
  const { told } = play(restart(critical), [[10, 70]]);
  expect(told.filter(({ type }) => type === 'alert-cleared').map(({ id }) => id)).toEqual(idsOf(critical));
});

it('goes on counting strain, so that restarts cannot put a warning off', () => {
  const warnedAtS = ({ told }) =>
    told.find(({ level, isContinued }) => level === 'warning' && !isContinued).timeS;
  const unbrokenS = warnedAtS(play(newCab(), [...MORNING, [30, 92]])) - 75 * 60;
  const after = play(restart(play(newCab(), [...MORNING, [5, 92]])), [[30, 92]]);
  expect(300 + warnedAtS(after) - unbrokenS).toBeLessThanOrEqual(90);
});

it.each(['acknowledge', 'snooze', 'fine'])('keeps the quiet that "%s" bought', (answer) => {
  const before = play(
    newCab(),
    [...MORNING, [50, 115]],
    (timeS) => timeS === 124 * 60 && { answers: [answer] },
  );
  const { sounds, states } = play(restart(before), [[10, 115]]);
  expect([sounds, states.at(-1).state]).toEqual([[], 'high']);
});

it('does not raise a break that is still due a second time', () => {
  const after = play(
    restart(play(newCab({ work: { workedS: 16_000, ...stampOf(clockAt(0)) } }), [[5, 70]])),
    [[5, 70]],
  );
  expect(after.told).toMatchObject([{ id: 'run-1', kind: 'break-due', isContinued: true }]);
});

it.each([
  ['14 minutes later', { clock: clockAt(14) }, true],
  ['16 minutes later', { clock: clockAt(16) }, false],
  ['on a clock that has stood still', { clock: clockAt(0, false) }, true],
  ['on a clock that nobody has set, and has gone back', { clock: clockAt(-60, false) }, true],
  ['an hour earlier, by a clock that is set', { clock: clockAt(-60) }, false],
  ['for another driver', { signIn: { driver: 'bo' } }, false],
])('continues the shift %s, or not', (_, how, isContinued) => {
  const { snapshot } = restart(critical, how);
  expect([snapshot.isContinued, snapshot.display.alert]).toEqual([
    isContinued,
    isContinued ? 'critical' : null,
  ]);
});

it('starts over, and claims no calm, when a time server shows that the stop was a night', () => {
  const cab = restart(critical, { clock: clockAt(0, false) });
  const after = play(cab, [[2, 70]], (timeS) => timeS === 40 && { clock: clockAt(600) });
  expect(after.told.filter(({ type }) => type === 'alert-cleared')).toEqual(
    idsOf(critical).map((id) => expect.objectContaining({ id, endedBy: 'restart' })),
  );
  expect(after.snapshot).toMatchObject({ isContinued: false, baselineStatus: 'learning' });
});

it('remembers a suspect wire however long the stop, and for whoever drives next', () => {
  const parked = () => ({ context: { isIgnitionOn: false } });
  const before = play(newCab(), [[121, 70]], parked);
  const after = play(restart(before, { clock: clockAt(600), signIn: { driver: 'bo' } }), [[1, 70]], parked);
  expect(after.told).toMatchObject([{ kind: 'sensor', problem: expect.stringContaining('check its wire') }]);
});
