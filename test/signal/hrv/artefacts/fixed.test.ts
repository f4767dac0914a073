import { expect, it } from 'vitest';
import { DEFAULT_SETTINGS } from '../../../../src/base/settings/schema.js';
import { checkAgainstFixedRange } from '../../../../src/signal/hrv/artefacts/fixed.js';
import { intervalsOf, repeat } from '../../../support/intervals.js';

const check = (lengthsMs: number[]) =>
  checkAgainstFixedRange(intervalsOf(lengthsMs), DEFAULT_SETTINGS.artefacts);

it('stands the usual data just before a run of artefacts in for it', () => {
  const checked = check([810, 820, 830, 950, 1700, 300, 840]);
  expect(checked.map((one) => one.standInMs ?? one.artefact)).toEqual([
    null,
    null,
    null,
    null,
    830,
    820,
    null,
  ]);
});

it('takes the data just after when there is none before', () => {
  expect(check([2000, 810, 820])[0]).toMatchObject({ ms: 2000, artefact: 'out-of-range', standInMs: 810 });
});

it('calls a resting pulse of 50 an artefact, as published', () => {
  expect(check(repeat(1200, 30)).map((one) => one.artefact)).toEqual(repeat('out-of-range', 30));
});
