import type { HeartSignal, Interval } from '../../common/heart-signal.js';
import { createDetector } from '../../ecg/detector.js';
import type { Settings } from '../../settings/schema.js';
import { EcgFeed } from './ecg-feed.js';
import { HeartRateFeed } from './heart-rate-feed.js';
import { IntervalFeed } from './interval-feed.js';
import { runFeed, type Second } from './second.js';

export function secondsOf(signal: HeartSignal, settings: Settings): AsyncIterable<Second> {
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
}

export async function collectIntervals(signal: HeartSignal, settings: Settings): Promise<IntervalSeries> {
  const intervals: Interval[] = [];
  let durationS = 0;
  for await (const second of secondsOf(signal, settings)) {
    intervals.push(...second.intervals);
    durationS = second.timeS;
  }
  return { source: signal.kind, durationS, intervals };
}
