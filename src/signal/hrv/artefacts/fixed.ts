import type { Interval } from '../../../base/heart-signal.js';
import type { Settings } from '../../../base/settings/schema.js';
import { mean } from '../../dsp/statistics.js';
import type { CheckedInterval } from '../intervals.js';
import { splitIntoBins, splitIntoWindows } from './histogram.js';

const NORMAL_RANGE_MS = { shortest: 400, longest: 1100 };

/**
 * The filter of Begum 2010 and 2012. In each window, a histogram bin whose mean lies outside the normal
 * range is artefact, and usual data, meaning data from the fullest bin, stands in for it.
 */
export function checkAgainstFixedRange(
  intervals: readonly Interval[],
  { windowS, binMs }: Settings['artefacts'],
): CheckedInterval[] {
  return splitIntoWindows(intervals, windowS).flatMap((window) => {
    const normalBins = splitIntoBins(window, binMs).filter((bin) => {
      const meanMs = mean(bin.map((interval) => interval.ms));
      return meanMs >= NORMAL_RANGE_MS.shortest && meanMs <= NORMAL_RANGE_MS.longest;
    });
    const normal = new Set(normalBins.flat());
    const usual = normalBins[0] ?? [];
    let placeInRun = 0;
    return window.map((interval): CheckedInterval => {
      if (normal.has(interval)) {
        placeInRun = 0;
        return { ...interval, artefact: null };
      }
      return { ...interval, artefact: 'out-of-range', standInMs: usualNear(interval, usual, placeInRun++) };
    });
  });
}

/** Replacements for a run of artefacts: first the usual intervals just before it, then those just after. */
function usualNear(artefact: Interval, usual: readonly Interval[], placeInRun: number): number | undefined {
  const before = usual.filter((interval) => interval.endS < artefact.endS).reverse();
  const nearestFirst = [...before, ...usual.slice(before.length)];
  return nearestFirst[placeInRun % nearestFirst.length]?.ms;
}
