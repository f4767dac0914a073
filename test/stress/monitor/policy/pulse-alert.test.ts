import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { simulatedSignal } from '../../../../src/io/simulator/ecg.js';
import { WORKING } from '../../../../src/io/simulator/shift.js';
import { firstBaseline } from '../../../../src/stress/monitor/baseline/driver-baseline.js';
import { ANSWERS } from '../../../../src/stress/monitor/events.js';
import { windowCase } from '../../../support/cases.js';
import { fibrillation } from '../../../support/intervals.js';
import {
  monitorSignal,
  newCab,
  play,
  playIntervals,
  pulse,
  shipped,
  statesIn,
  stressAlerts,
} from '../../../support/monitor.js';

const HOUR_AT_74 = [60, 74];
const pulseAlerts = ({ events }) => events.filter(({ kind }) => kind === 'pulse');
const levelsOf = (day) => pulseAlerts(day).map(({ level }) => level);

describe('140 bpm from sign-in', () => {
  it('gives a warning, and is neither called rest nor learned', () => {
    const day = play(newCab(), [[60, 140]]);
    expect(pulseAlerts(day)).toMatchObject([{ level: 'warning', timeS: expect.closeTo(320, -2) }]);
    expect([statesIn(day, 1), day.toSave.baseline]).toEqual([['extreme-pulse'], null]);
    expect(day.snapshot.activity).toBe('not-judging');
  });

  it('is not rest though an earlier release stored it as that', () => {
    const baseline = firstBaseline({ meanNN: 60_000 / 140 }, 'learned');
    expect(statesIn(play(newCab({ baseline }), [[10, 140]]), 1)).toEqual(['extreme-pulse']);
  });

  it("raises nothing under a clinician's wider limits, which take effect within the shift", () => {
    const pulseLimits = { warningBpm: 165, criticalBpm: 190, slowestBpm: 40 };
    expect(play(newCab({ pulseLimits }), [[20, 140]]).told).toEqual([]);
    expect(play(newCab(), [[20, 140]], (timeS) => timeS === 60 && { loaded: { pulseLimits } }).told).toEqual(
      [],
    );
  });
});

it('is critical within three minutes at 35 bpm, which is never rest', () => {
  const day = play(newCab(), [HOUR_AT_74, [10, 35], [10, 74]]);
  expect(pulseAlerts(day)).toMatchObject([{ level: 'critical' }]);
  expect(day.sounds[0] - 3600).toBeLessThan(180);
  expect([statesIn(day, 61, 70), day.snapshot.alerts]).toEqual([['extreme-pulse'], []]);
  expect(60_000 / day.toSave.baseline.rest.meanNN).toBeCloseTo(74, 0);
});

it('sounds as critical within two and a half minutes at 185 bpm, whatever was pressed, seated or not', () => {
  const presses = fc.array(
    fc.record({ answer: fc.constantFrom(...ANSWERS), atS: fc.integer({ min: 900, max: 1560 }) }),
  );
  fc.assert(
    fc.property(presses, fc.constantFrom(74, 100, 140), fc.boolean(), (pressed, beforeBpm, isSeated) => {
      const day = play(
        newCab(),
        [
          [10, 74],
          [15, beforeBpm],
          [2.5, 185],
        ],
        (timeS) => ({
          answers: pressed.filter(({ atS }) => atS === timeS).map(({ answer }) => answer),
          context: { isSeated },
        }),
      );
      expect(day.sounds).toContain(pulseAlerts(day).find(({ level }) => level === 'critical').timeS);
    }),
    { numRuns: 25 },
  );
});

it.each(['fine', 'snooze', 'acknowledge', 'break'])(
  'stands after "%s", and sounds again five minutes later',
  (answer) => {
    const day = play(newCab(), [[9, 185]], (timeS) => timeS === 100 && { answers: [answer] });
    expect([day.sounds.slice(1), day.snapshot.display.alert]).toEqual([[399, 519], 'critical']);
  },
);

it('goes on sounding when the signal is lost, until it is answered', () => {
  const day = play(
    newCab(),
    [
      [2, 185],
      [14, 0],
      [0.02, 70],
    ],
    (timeS) => timeS === 400 && { answers: ['acknowledge'] },
  );
  expect([day.sounds.length, day.snapshot.display.alert]).toEqual([3, 'critical']);
});

it.each([115, 140, 185])('still warns at %i bpm after the driver has confirmed "I am fine" there', (bpm) => {
  const window = play(newCab(), [HOUR_AT_74, [4, bpm]]).snapshot.window.whole();
  const cases = [...shipped.cases, windowCase('fine', { ...window, label: 'medium', person: 'ada' })];
  const day = play(newCab({ library: { ...shipped, cases } }), [HOUR_AT_74, [12, bpm]]);
  expect([statesIn(day, 64), stressAlerts(day).standing]).toEqual([['medium'], ['notice', 'warning']]);
});

it('lets a short burst pass', () => {
  expect(
    levelsOf(
      play(newCab(), [
        [10, 74],
        [0.6, 190],
        [5, 74],
        [4, 150],
        [5, 74],
      ]),
    ),
  ).toEqual([]);
});

describe('in fibrillation', () => {
  it.each([[175], [33]])('is critical at %i bpm', (bpm) => {
    expect(levelsOf(playIntervals(newCab(), fibrillation(240, 60_000 / bpm)))).toEqual(['critical']);
  });

  it('sounds once for four hours in which the pulse keeps passing the limit', () => {
    const spell = [...fibrillation(900, 410), ...fibrillation(900, 600)];
    const day = playIntervals(newCab(), Array(8).fill(spell).flat());
    expect([levelsOf(day), day.sounds.length]).toEqual([['warning'], 1]);
  });
});

describe('takes no alarm at', () => {
  it.each([
    ['T waves that are counted as beats', pulse([10, 85]).flatMap((ms) => [290, ms - 290])],
    ['bigeminy', pulse([10, 70]).map((ms, i) => ms * (i % 2 ? 1.45 : 0.55))],
    [
      'bigeminy whose early beats mostly go unseen',
      pulse([10, 70]).flatMap((ms, i) => (i % 40 < 2 ? ms : i % 2 ? 2 * ms : [])),
    ],
    ['gaps that a device reports as intervals', pulse([10, 60]).map((ms, i) => (i % 15 ? ms : 12_000))],
  ])('%s', (_, lengthsMs) => {
    expect(levelsOf(playIntervals(newCab(), [...pulse([5, 70]), ...lengthsMs]))).toEqual([]);
  });
});

it.each([
  [35, 0.05, ['critical']],
  [185, 0.05, ['critical']],
  [74, 1, []],
])('finds %i bpm in an ECG with %f mV of noise', async (heartRateBpm, noiseMv, levels) => {
  const script = [
    { ...WORKING, durationS: 120 },
    { ...WORKING, sinusArrhythmiaMs: 5, heartRateBpm, noiseMv, durationS: 170 },
  ];
  expect(levelsOf(await monitorSignal(simulatedSignal({ script, seed: 1, sampleRateHz: 250 })))).toEqual(
    levels,
  );
});
