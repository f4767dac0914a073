import type { Interval } from '../../../base/heart-signal.js';
import type { Settings } from '../../../base/settings/schema.js';
import { clamp, median } from '../../dsp/statistics.js';
import { type Artefact, areNeighbours, type CheckedInterval, coveredS } from '../intervals.js';
import { splitIntoBins, splitIntoWindows } from './histogram.js';

/** 240 down to 24 beats a minute. */
const HUMAN_RANGE_MS = { shortest: 250, longest: 2500 };
/** As multiples of the window's usual interval. Deep breathing stays inside; a missed beat falls outside. */
const DRIVER_RANGE = { shortest: 0.6, longest: 1.65 };
/** Each interval is compared with the median over this time on either side: longer than a burst of noise. */
const LOCAL_REACH_S = 8;
const MOST_EACH_SIDE = (1000 * LOCAL_REACH_S) / HUMAN_RANGE_MS.shortest;
/** The limit on jumps follows the driver's variability, between these shares of the usual interval. */
const JUMP_LIMIT_RANGE = { tightest: 0.12, widest: 0.3 };
/** Breathing does not cause a jump of this many times the median jump. */
const JUMP_LIMIT_MEDIANS = 5;
/** A short interval and then a long one mark an ectopic beat, if each is off by this share of the limit. */
const EARLY_BEAT_LIMITS = 0.6;

/**
 * Keeps the windows and histogram of the published filter, but centres the range on the driver. Within the
 * range, it catches missed, extra and ectopic beats by their being both abrupt and far from their neighbours.
 */
export function checkAgainstDriver(
  intervals: readonly Interval[],
  { windowS, binMs }: Settings['artefacts'],
): CheckedInterval[] {
  const checked: CheckedInterval[] = [];
  const windows = splitIntoWindows(intervals, windowS);
  windows.forEach((window, w) => {
    // Half a minute holds too few beats to judge variability, and a last window may hold just one.
    const surroundings = (windows[w - 1] ?? []).concat(window, windows[w + 1] ?? []);
    const usualMs = usualIntervalMs(coveredS(window) > windowS / 2 ? window : surroundings, binMs);
    const limitMs = jumpLimitMs(surroundings, usualMs);
    for (const { endS, ms } of window) {
      checked.push({ endS, ms, artefact: judge(intervals, checked, usualMs, limitMs) });
    }
  });
  return checked;
}

function usualIntervalMs(intervals: readonly Interval[], binMs: number): number {
  const fullest = splitIntoBins(intervals, binMs).reduce((a, b) => (weightOf(b) > weightOf(a) ? b : a));
  const modeMs = medianOverTimeMs(fullest);
  // The fullest bin can lie at one end of a wide swing; the median of what is near it lies in the middle.
  return medianOverTimeMs(intervals.filter(({ ms }) => isInDriverRange(ms, modeMs)));
}

/** Weighted by length: otherwise a few seconds of false beats, being many, would decide the median. */
function medianOverTimeMs(intervals: readonly Interval[]): number {
  // Inserting a few values one by one is faster than a call to `sort`. Only bad input gives many.
  const inserted = intervals.length > 200 ? intervals.toSorted((a, b) => a.ms - b.ms) : intervals;
  const sortedMs: number[] = [];
  for (const { ms } of inserted) {
    let place = sortedMs.length;
    for (; place > 0 && sortedMs[place - 1]! > ms; place--) sortedMs[place] = sortedMs[place - 1]!;
    sortedMs[place] = ms;
  }
  let remainingMs = 0;
  for (let i = 0; i < sortedMs.length; i++) remainingMs += weightMs(sortedMs[i]!) / 2;
  for (let i = 0; i < sortedMs.length; i++) {
    remainingMs -= weightMs(sortedMs[i]!);
    if (remainingMs <= 0) return sortedMs[i]!;
  }
  return Number.NaN;
}

function weightOf(intervals: readonly Interval[]): number {
  return intervals.reduce((totalMs, { ms }) => totalMs + weightMs(ms), 0);
}

/** The weight is capped, because a very long interval may be a hole in the signal. */
function weightMs(ms: number): number {
  return Math.min(ms, 1200);
}

function around(intervals: readonly Interval[], index: number): Interval[] {
  const { endS } = intervals[index]!;
  let first = index;
  let last = index;
  while (first > Math.max(0, index - MOST_EACH_SIDE) && endS - intervals[first - 1]!.endS <= LOCAL_REACH_S)
    first--;
  while (
    last < Math.min(intervals.length - 1, index + MOST_EACH_SIDE) &&
    intervals[last + 1]!.endS - endS <= LOCAL_REACH_S
  )
    last++;
  return intervals.slice(first, last + 1);
}

function isInDriverRange(ms: number, usualMs: number): boolean {
  return ms >= DRIVER_RANGE.shortest * usualMs && ms <= DRIVER_RANGE.longest * usualMs;
}

/** Kept out of `judge`, where a closure would cost an allocation for every interval. */
function within(limitMs: number, centreMs: number): (ms: number) => boolean {
  return (ms) => Math.abs(ms - centreMs) <= limitMs;
}

function jumpLimitMs(intervals: readonly Interval[], usualMs: number): number {
  const jumpsMs: number[] = [];
  for (let i = 1; i < intervals.length; i++) jumpsMs.push(Math.abs(intervals[i]!.ms - intervals[i - 1]!.ms));
  const limitMs = jumpsMs.length > 0 ? JUMP_LIMIT_MEDIANS * median(jumpsMs) : 0;
  return clamp(limitMs, JUMP_LIMIT_RANGE.tightest * usualMs, JUMP_LIMIT_RANGE.widest * usualMs);
}

/** Judges the first interval that is not yet in `checked`. */
function judge(
  intervals: readonly Interval[],
  checked: readonly CheckedInterval[],
  usualMs: number,
  limitMs: number,
): Artefact | null {
  const index = checked.length;
  const interval = intervals[index]!;
  const { ms } = interval;
  const earlier = checked.at(-1);
  const later = intervals[index + 1];
  const previous = earlier && areNeighbours(earlier, interval) ? earlier : undefined;
  const next = later && areNeighbours(interval, later) ? later : undefined;

  // A real change of pulse leaves the window's range in small steps; an artefact leaves it in one jump.
  const followsOn = previous?.artefact === null && Math.abs(ms - previous.ms) <= limitMs;
  const isHuman = ms >= HUMAN_RANGE_MS.shortest && ms <= HUMAN_RANGE_MS.longest;
  const inRange = isHuman && (followsOn || isInDriverRange(ms, usualMs));
  const abrupt = Math.max(Math.abs(ms - (earlier?.ms ?? ms)), Math.abs(ms - (later?.ms ?? ms))) > limitMs;
  if (inRange && !abrupt && !previous?.artefact) return null;

  const localMs = medianOverTimeMs(around(intervals, index));
  const fits = within(limitMs, localMs);
  const earlyByMs = EARLY_BEAT_LIMITS * limitMs;
  // A misplaced beat spoils the interval that it starts as well as the one that it ends.
  if (previous?.artefact === 'ectopic-beat' && previous.ms < Math.min(ms, localMs - earlyByMs))
    return 'ectopic-beat';
  if (previous?.artefact === 'extra-beat' && fits(previous.ms + ms)) return 'extra-beat';
  const shortThenLong = next !== undefined && Math.min(localMs - ms, next.ms - localMs) > earlyByMs;
  if (inRange && fits(ms) && !shortThenLong) return null;

  if (ms > localMs && fits(ms / 2)) return 'missed-beat';
  if (ms < localMs && next && fits(ms + next.ms)) return 'extra-beat';
  if (ms < localMs && next && next.ms - ms > limitMs) return 'ectopic-beat';
  return inRange ? 'irregular' : 'out-of-range';
}
