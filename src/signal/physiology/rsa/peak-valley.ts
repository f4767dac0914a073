import { extent, mean } from '../../dsp/statistics.js';
import { areNeighbours, type CheckedInterval, isNormal, startS } from '../../hrv/intervals.js';
import type { Measure } from '../../hrv/measures.js';
import type { Breath } from '../breathing/breaths.js';

/** The heart follows the breath this much later. */
const PHASE_LAG_S = 0.75;
const FEWEST_BREATHS = 3;

/**
 * For each breath, the longest interval of its exhalation minus the shortest of its inhalation. The score is
 * zero unless the pulse sped up to the shortest and then slowed to the longest. A breath with a gap or an
 * artefact is left out, because a zero would wrongly suggest low RSA.
 */
export function peakValleyScoresMs(
  breaths: readonly Breath[],
  intervals: readonly CheckedInterval[],
): number[] {
  let first = 0;
  return breaths.flatMap((breath) => {
    const lastS = breath.endS + PHASE_LAG_S;
    while (first < intervals.length && intervals[first]!.endS < breath.startS) first++;
    let end = first;
    while (end < intervals.length && startS(intervals[end]!) <= lastS) end++;
    const around = intervals.slice(first - 1, end);
    const isSound = around.every(
      (interval, i) => isNormal(interval) && (i === 0 || areNeighbours(around[i - 1]!, interval)),
    );
    if (first === 0 || !isSound || !(around.length > 0 && around.at(-1)!.endS >= lastS)) return [];

    const pick = (fromS: number, toS: number, sign: number): number | undefined =>
      [...around.keys()]
        .filter((i) => around[i]!.endS >= fromS && around[i]!.endS <= toS)
        .sort((a, b) => sign * (around[b]!.ms - around[a]!.ms))[0];
    const shortest = pick(breath.startS, breath.exhaleS + PHASE_LAG_S, -1);
    const longest = pick(breath.exhaleS, lastS, 1);
    if (shortest === undefined || longest === undefined) return [];
    const msAt = (i: number): number => around[i]!.ms;
    const isValid =
      shortest < longest && msAt(shortest - 1) > msAt(shortest) && msAt(longest - 1) < msAt(longest);
    return isValid ? Math.max(0, msAt(longest) - msAt(shortest)) : 0;
  });
}

/** Returns the reason as a string if there are no measures. */
export function rsaMeasures(
  breaths: readonly Breath[],
  intervals: readonly CheckedInterval[],
): Record<string, Measure> | string {
  const scoresMs = peakValleyScoresMs(breaths, intervals);
  if (scoresMs.length < FEWEST_BREATHS)
    return `too short or too gappy: needs ${FEWEST_BREATHS} breaths with normal heartbeats throughout`;
  const { least, most } = extent(scoresMs);
  const validPercent = (100 * scoresMs.filter((ms) => ms > 0).length) / scoresMs.length;
  return { meanMs: mean(scoresMs), minMs: least, maxMs: most, validPercent };
}
