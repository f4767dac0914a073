import type { HeartSignal, Interval } from '../../../base/heart-signal.js';
import type { Settings } from '../../../base/settings/schema.js';
import type { Span } from '../../../signal/dsp/series.js';
import { createDetector } from '../../../signal/ecg/detector.js';
import { EcgFeed } from './ecg-feed.js';
import { HeartRateFeed } from './heart-rate-feed.js';
import { IntervalFeed } from './interval-feed.js';
import { runFeed, type Second } from './second.js';

/** Intervals as they happen. Their seconds must go on when no beat comes, so the device cuts them itself. */
export interface LiveIntervals {
  readonly kind: 'intervals';
  readonly origin: string;
  readonly seconds: AsyncIterable<Second>;
}

export function secondsOf(signal: HeartSignal | LiveIntervals, settings: Settings): AsyncIterable<Second> {
  if ('seconds' in signal) return signal.seconds;
  switch (signal.kind) {
    case 'ecg':
      return runFeed(new EcgFeed(createDetector(signal, settings.ecg), signal.sampleRateHz), signal.blocks);
    case 'heart-rate':
      return runFeed(new HeartRateFeed(signal.sampleRateHz), signal.blocks);
    case 'intervals':
      return runFeed(new IntervalFeed(), signal.blocks);
  }
}

/** A whole signal, boiled down to its intervals. */
export interface IntervalSeries {
  readonly source: HeartSignal['kind'];
  readonly durationS: number;
  readonly intervals: readonly Interval[];
  readonly clearIntervals?: readonly Interval[];
}

export function collectIntervals(signal: HeartSignal, settings: Settings): Promise<IntervalSeries> {
  return gatherIntervals(signal.kind, secondsOf(signal, settings));
}

export async function gatherIntervals(
  source: HeartSignal['kind'],
  seconds: AsyncIterable<Second>,
): Promise<IntervalSeries> {
  const intervals: Interval[] = [];
  const clearIntervals: Interval[] = [];
  let durationS = 0;
  for await (const second of seconds) {
    intervals.push(...second.intervals);
    if (second.clearIntervals) clearIntervals.push(...second.clearIntervals);
    durationS = second.timeS;
  }
  return { source, durationS, intervals, clearIntervals: source === 'ecg' ? clearIntervals : undefined };
}

export function sliceIntervals(series: IntervalSeries, { fromS, toS }: Span): IntervalSeries {
  const slice = (intervals: readonly Interval[]): Interval[] =>
    intervals
      .filter(({ endS }) => endS > fromS && endS <= toS)
      .map(({ endS, ms }) => ({ endS: endS - fromS, ms }));
  return {
    source: series.source,
    durationS: Math.min(toS, series.durationS) - fromS,
    intervals: slice(series.intervals),
    clearIntervals: series.clearIntervals && slice(series.clearIntervals),
  };
}
