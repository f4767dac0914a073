import type { HeartSignal } from '../../base/heart-signal.js';
import { sum } from '../dsp/statistics.js';
import { FREQUENCY_MEASURES, frequencyMeasures } from './frequency-domain.js';
import { type CheckedInterval, coveredS, startS } from './intervals.js';
import { allMissing, type Measure, type Measured, tabulate } from './measures.js';
import { toTachogram } from './tachogram.js';
import { DIFFERENCE_MEASURES, differenceMeasures, SPREAD_MEASURES, spreadMeasures } from './time-domain.js';

export const HRV_MEASURES = [...SPREAD_MEASURES, ...DIFFERENCE_MEASURES, ...FREQUENCY_MEASURES] as const;

export type HrvMeasure = (typeof HRV_MEASURES)[number];

/** In ms, ms², % and Hz. */
export type Hrv = Measured<HrvMeasure>;

/** If a short window keeps a smaller share of its intervals, the remaining pairs are too few and unreliable. */
const LEAST_FOUND_SHARE = 0.85;
const AMPLE_S = 300;

export function measureHrv(intervals: readonly CheckedInterval[], source: HeartSignal['kind']): Hrv {
  return tabulate(standardMeasures(intervals, whyNoDifferences(intervals, source)));
}

/** `objection` says why beat-to-beat differences must not be measured. */
export function standardMeasures(
  intervals: readonly CheckedInterval[],
  objection: string | null,
): Record<HrvMeasure, Measure> {
  const differences = objection ? allMissing(DIFFERENCE_MEASURES, objection) : differenceMeasures(intervals);
  return Object.assign(spreadMeasures(intervals), differences, frequencyMeasures(toTachogram(intervals)));
}

export function whyNoDifferences(
  intervals: readonly CheckedInterval[],
  source: HeartSignal['kind'],
): string | null {
  if (source === 'heart-rate') return 'a heart-rate channel does not hold beat-to-beat differences';
  const foundS = coveredS(intervals);
  if (source !== 'ecg' || foundS >= AMPLE_S) return null;
  // The longest gap is not counted: one gap does not harm the beats around it, but many gaps mean noise.
  const gapsS = intervals.slice(1).map((interval, i) => startS(interval) - intervals[i]!.endS);
  const foundShare = foundS / (foundS + sum(gapsS) - Math.max(0, ...gapsS));
  return foundShare < LEAST_FOUND_SHARE
    ? `too noisy: ${Math.round(100 * (1 - foundShare))}% of the intervals are lost`
    : null;
}
