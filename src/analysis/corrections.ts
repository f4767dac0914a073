import type { Interval } from '../base/heart-signal.js';
import type { BeatCorrection, Corrections, TimeSpan } from '../base/marks.js';
import type { Beat } from '../signal/ecg/beat.js';
import { intervalsBetween, LONGEST_INTERVAL_S } from '../signal/ecg/intervals.js';
import { areNeighbours, startS } from '../signal/hrv/intervals.js';
import type { BeatShape } from '../signal/physiology/shape/shape-meter.js';
import type { IntervalSeries } from '../stress/monitor/feeds/seconds.js';

/** Two detectors place a beat this near to each other, and no two real beats are. */
const SAME_BEAT_S = 0.05;

export type MarkedBeat = Pick<Beat, 'timeS' | 'trusted' | 'clear'>;

/** The part of a recording that corrections act on. The page applies them with this same code. */
export interface Correctable {
  readonly heart: IntervalSeries | null;
  readonly beats?: readonly MarkedBeat[];
  readonly shapes?: readonly BeatShape[] | null;
}

/** A heart-rate channel has no true beats, so only noise applies to it. */
export function corrected<Given extends Correctable>(given: Given, corrections: Corrections): Given {
  const { heart, shapes } = given;
  const { noise, beats: changes } = corrections;
  if (!heart || changes.length + noise.length === 0) return given;
  const removedS = changes.flatMap(({ fromS }) => fromS ?? []).sort((a, b) => a - b);
  const addedS = changes.flatMap(({ toS }) => toS ?? []).sort((a, b) => a - b);
  const beats = given.beats && correctBeats(given.beats, removedS, addedS);
  const touchesNoise = overlapTest(noise);
  const quiet = (intervals: readonly Interval[]): Interval[] =>
    intervals.filter((interval) => !touchesNoise(startS(interval), interval.endS));
  const intervals = beats
    ? intervalsBetween(beats)
    : heart.source === 'intervals'
      ? withBeats(withoutBeats(heart.intervals, removedS), addedS)
      : heart.intervals;
  const isKept = ({ timeS }: BeatShape): boolean => !isAmong(removedS, timeS) && !touchesNoise(timeS, timeS);
  return {
    ...given,
    beats,
    heart: {
      ...heart,
      intervals: quiet(intervals),
      clearIntervals: beats && quiet(intervalsBetween(beats, 'clear')),
    },
    shapes:
      shapes?.flatMap((shape, i) =>
        isKept(shape) ? { ...shape, follows: shape.follows && isKept(shapes[i - 1] ?? shape) } : [],
      ) ?? null,
  };
}

/** An ECG's beats, or else those that the intervals lie between. */
export function beatsOf({ heart, beats }: Correctable): readonly MarkedBeat[] {
  if (beats || heart?.source !== 'intervals') return beats ?? [];
  return heart.intervals
    .flatMap((interval, i) => {
      const earlier = heart.intervals[i - 1];
      return earlier && areNeighbours(earlier, interval) ? interval.endS : [startS(interval), interval.endS];
    })
    .map((timeS) => ({ timeS, trusted: true }));
}

/** Takes in one more change. One to a beat that was corrected before replaces that correction. */
export function withCorrection(
  changes: readonly BeatCorrection[],
  { fromS, toS }: BeatCorrection,
): BeatCorrection[] {
  const earlier = changes.find(
    (change) => fromS !== null && change.toS !== null && Math.abs(change.toS - fromS) < SAME_BEAT_S,
  );
  const merged = { fromS: earlier ? earlier.fromS : fromS, toS };
  const others = changes.filter((change) => change !== earlier);
  return merged.fromS === null && toS === null ? others : [...others, merged];
}

/** The index of the first item that is not before `timeS`, among items in order of time. */
export function indexAt<Item>(items: readonly Item[], timeS: number, timeOf: (item: Item) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]!) < timeS) low = middle + 1;
    else high = middle;
  }
  return low;
}

function isAmong(timesS: readonly number[], timeS: number): boolean {
  return (timesS[indexAt(timesS, timeS - SAME_BEAT_S, Number)] ?? Infinity) <= timeS + SAME_BEAT_S;
}

function overlapTest(spans: readonly TimeSpan[]): (fromS: number, toS: number) => boolean {
  const sorted = spans.toSorted((a, b) => a.fromS - b.fromS);
  const reachesS: number[] = [];
  for (const { toS } of sorted) reachesS.push(Math.max(toS, reachesS.at(-1) ?? 0));
  return (fromS, toS) => (reachesS[indexAt(sorted, toS, (span) => span.fromS) - 1] ?? -Infinity) > fromS;
}

/** A person's beat is trusted, and takes the place of one that the detector doubted. */
function correctBeats(
  beats: readonly MarkedBeat[],
  removedS: readonly number[],
  addedS: readonly number[],
): MarkedBeat[] {
  return [
    ...beats.filter(({ timeS }) => !isAmong(removedS, timeS) && !isAmong(addedS, timeS)),
    ...addedS
      .filter((timeS, i) => timeS - (addedS[i - 1] ?? -Infinity) > SAME_BEAT_S)
      .map((timeS) => ({ timeS, trusted: true })),
  ].sort((a, b) => a.timeS - b.timeS);
}

// Intervals are merged and split, and not made anew from times: a file's timestamps may be coarser than its intervals.

function withoutBeats(intervals: readonly Interval[], removedS: readonly number[]): Interval[] {
  const merged: Interval[] = [];
  for (const interval of intervals) {
    const earlier = merged.at(-1);
    if (earlier && areNeighbours(earlier, interval) && isAmong(removedS, earlier.endS))
      merged[merged.length - 1] = { endS: interval.endS, ms: earlier.ms + interval.ms };
    else merged.push(interval);
  }
  return merged.filter(
    (interval) => !isAmong(removedS, startS(interval)) && !isAmong(removedS, interval.endS),
  );
}

function withBeats(intervals: readonly Interval[], addedS: readonly number[]): Interval[] {
  const result = [...intervals];
  const between = (fromS: number, endS: number): Interval => ({ endS, ms: 1000 * (endS - fromS) });
  for (const timeS of addedS) {
    const at = indexAt(result, timeS, ({ endS }) => endS);
    const [earlierS, later] = [result[at - 1]?.endS ?? -Infinity, result[at]];
    const laterS = later ? startS(later) : Infinity;
    if ([earlierS, laterS, later?.endS ?? Infinity].some((beatS) => Math.abs(beatS - timeS) <= SAME_BEAT_S))
      continue;
    if (later && laterS < timeS) result.splice(at, 1, between(laterS, timeS), between(timeS, later.endS));
    else
      result.splice(
        at,
        0,
        ...[between(earlierS, timeS), between(timeS, laterS)].filter(
          ({ ms }) => ms <= 1000 * LONGEST_INTERVAL_S,
        ),
      );
  }
  return result;
}
