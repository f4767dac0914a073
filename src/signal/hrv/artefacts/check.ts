import type { Interval } from '../../../base/heart-signal.js';
import type { Settings } from '../../../base/settings/schema.js';
import type { CheckedInterval } from '../intervals.js';
import { checkAgainstDriver } from './adaptive.js';
import { checkAgainstFixedRange } from './fixed.js';

/** Marks the artefacts. Every interval is kept, in its place and with its measured length. */
export function checkIntervals(
  intervals: readonly Interval[],
  settings: Settings['artefacts'],
): CheckedInterval[] {
  switch (settings.filter) {
    case 'adaptive':
      return checkAgainstDriver(intervals, settings);
    case 'fixed':
      return checkAgainstFixedRange(intervals, settings);
    case 'off':
      return intervals.map((interval) => ({ ...interval, artefact: null }));
  }
}
