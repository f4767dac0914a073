import type { Interval } from '../../base/heart-signal.js';

export type Artefact = 'out-of-range' | 'missed-beat' | 'extra-beat' | 'ectopic-beat' | 'irregular';

export interface CheckedInterval extends Interval {
  /** Null for a normal-to-normal (NN) interval. */
  readonly artefact: Artefact | null;
  /** Neighbouring data that stands in for an artefact in the spectrum. Without it, the hole is bridged. */
  readonly standInMs?: number;
}

/** Covers timestamps rounded by a recorder, and is far less than any heartbeat. */
const NEIGHBOUR_TOLERANCE_S = 0.1;

export function startS(interval: Interval): number {
  return interval.endS - interval.ms / 1000;
}

/** Whether the two share a beat, with no gap between them. */
export function areNeighbours(earlier: Interval, later: Interval): boolean {
  return Math.abs(startS(later) - earlier.endS) < NEIGHBOUR_TOLERANCE_S;
}

export function isNormal(interval: CheckedInterval): boolean {
  return interval.artefact === null;
}

export function coveredS(intervals: readonly Interval[]): number {
  return intervals.reduce((totalMs, { ms }) => totalMs + ms, 0) / 1000;
}

export function pulseBpm(intervals: readonly Interval[]): number {
  return (60 * intervals.length) / coveredS(intervals);
}
