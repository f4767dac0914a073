import { expect, it } from 'vitest';
import { readAnnotations, readBeatAnnotations } from '../../../../rig/datasets/annotations.js';
import { DEFAULT_SETTINGS } from '../../../../src/base/settings/schema.js';
import { checkAgainstDriver } from '../../../../src/signal/hrv/artefacts/adaptive.js';
import { measureHrv } from '../../../../src/signal/hrv/hrv.js';
import { intervalsOf, repeat, swinging } from '../../../support/intervals.js';
import { expectWithin } from '../../../support/near.js';
import { describeWithRecordings, recording } from '../../../support/requirements.js';

const check = (lengthsMs: number[]) => checkAgainstDriver(intervalsOf(lengthsMs), DEFAULT_SETTINGS.artefacts);
const artefactsIn = (lengthsMs: number[]) =>
  check(lengthsMs).flatMap(({ ms, artefact }) => (artefact ? [[ms, artefact]] : []));
const calm = swinging(40, 800, [{ hz: 0.25, ms: 20 }]);

it.each([
  ['a pulse of 38', swinging(120, 1580, [{ hz: 0.2, ms: 60 }])],
  ['a pulse of 190', swinging(120, 316, [{ hz: 0.5, ms: 4 }])],
  ['deep breathing', swinging(120, 900, [{ hz: 0.1, ms: 220 }])],
  [
    'a pulse that climbs from 60 to 120 in 20 s',
    [...repeat(1000, 40), ...Array.from({ length: 26 }, (_, i) => 1000 - 20 * i), ...repeat(500, 60)],
  ],
])('leaves %s alone', (_, lengthsMs) => {
  expect(artefactsIn(lengthsMs)).toEqual([]);
});

it.each([
  ['missed-beat', [1610]],
  ['extra-beat', [300, 505]],
  ['extra-beat', [60, 745]],
  ['ectopic-beat', [560, 1040]],
  ['ectopic-beat', [600, 830]],
  ['out-of-range', [4000]],
  ['irregular', [1100]],
])('marks %s in %j and nothing around it', (artefact, lengthsMs) => {
  expect(artefactsIn([...calm, ...lengthsMs, ...calm])).toEqual(lengthsMs.map((ms) => [ms, artefact]));
});

it('marks a slightly early beat by the long interval after it, though either interval alone is normal', () => {
  const artefactsAround = (...lengthsMs: number[]) => artefactsIn([...calm, ...lengthsMs, ...calm]);
  expect(artefactsAround(720, 800)).toEqual([]);
  expect(artefactsAround(800, 880)).toEqual([]);
  expect(artefactsAround(720, 880)).toEqual([
    [720, 'ectopic-beat'],
    [880, 'ectopic-beat'],
  ]);
});

it('is not outvoted by a burst of false beats', () => {
  const checked = check([...calm.slice(0, 10), ...repeat(270, 20), ...calm]);
  expect(checked.filter((one) => one.artefact === null).map((one) => one.ms)).toEqual([
    ...calm.slice(0, 10),
    ...calm.slice(1),
  ]);
});

describeWithRecordings('on records with ectopic beats', () => {
  it.each([101, 109, 114, 116, 118, 205, 215, 220])(
    'gives the RMSSD of the beats annotated normal in %i',
    async (record) => {
      const beats = await readBeatAnnotations(recording(`mitdb/${record}.atr`));
      const blocked = (await readAnnotations(recording(`mitdb/${record}.atr`))).filter(
        (mark) => mark.symbol === 'x',
      );
      const isSinus = ([from, to]) =>
        /^[NLR]+$/.test(from.symbol + to.symbol) &&
        !blocked.some(({ sample }) => sample > from.sample && sample < to.sample);
      const lengthsMs = beats.slice(1).map((beat, i) => (beat.sample - beats[i]!.sample) / 0.36);
      const annotated = intervalsOf(lengthsMs).map((one, i) => ({
        ...one,
        artefact: isSinus(beats.slice(i, i + 2)) ? null : 'ectopic-beat',
      }));
      expectWithin(measureHrv(check(lengthsMs), 'ecg').rmssd, measureHrv(annotated, 'ecg').rmssd!, 0.15);
    },
  );
});
