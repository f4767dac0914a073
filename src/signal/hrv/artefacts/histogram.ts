import type { Interval } from '../../../base/heart-signal.js';

/** Begum's horizontal windows: consecutive slices of time, counted from the first interval. */
export function splitIntoWindows(intervals: readonly Interval[], windowS: number): Interval[][] {
  const originS = intervals[0]?.endS ?? 0;
  return groupBy(intervals, (interval) => Math.floor((interval.endS - originS) / windowS));
}

/** Begum's vertical windows: intervals of like length, the fullest bin first. */
export function splitIntoBins(intervals: readonly Interval[], binMs: number): Interval[][] {
  return groupBy(intervals, (interval) => Math.floor(interval.ms / binMs)).sort(
    (a, b) => b.length - a.length,
  );
}

function groupBy(intervals: readonly Interval[], keyOf: (interval: Interval) => number): Interval[][] {
  const groups = new Map<number, Interval[]>();
  let key = Number.NaN;
  let group: Interval[] = [];
  for (const interval of intervals) {
    // Neighbours mostly share their group, which saves looking it up.
    if (keyOf(interval) !== key) {
      key = keyOf(interval);
      group = groups.get(key) ?? [];
      if (group.length === 0) groups.set(key, group);
    }
    group.push(interval);
  }
  return [...groups.values()];
}
