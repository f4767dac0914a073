import { expect, it } from 'vitest';
import { isIrregular } from '../../../src/signal/hrv/rhythm.js';
import { fibrillation, intervalsOf, swinging, withPrematureBeats } from '../../support/intervals.js';

const sinus = swinging(120, 850, [{ hz: 0.25, ms: 30 }]);

it.each([
  ['fast fibrillation', fibrillation(120, 420), true],
  ['slow fibrillation', fibrillation(120, 1100), true],
  ['bigeminy', withPrematureBeats(sinus, 2), true],
  ['one premature beat in six', withPrematureBeats(sinus, 6), true],
  ['one in thirty', withPrematureBeats(sinus, 30), false],
  ['a plain rhythm', sinus, false],
  ['deep breathing in the young', swinging(120, 950, [{ hz: 0.1, ms: 250 }]), false],
  ['a strong arrhythmia at rest', swinging(120, 1050, [{ hz: 0.2, ms: 110 }]), false],
  [
    'a pulse that changes in the gaps of a strap',
    [600, 900, 650, 950].flatMap((ms) => [...Array(6).fill(ms), -7000]),
    false,
  ],
  ['a few beats', sinus.slice(0, 6), null],
])('%s', (_, lengthsMs, expected) => {
  expect(isIrregular(intervalsOf(lengthsMs))).toBe(expected);
});
