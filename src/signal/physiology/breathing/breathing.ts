import { bridgeHoles, presentValues, runsOf, type Series, type Span } from '../../dsp/series.js';
import { extent, sum } from '../../dsp/statistics.js';
import { bandPeakHz, segmentStarts, welch } from '../../dsp/welch.js';
import type { Measure } from '../../hrv/measures.js';
import type { BeatShape } from '../shape/shape-meter.js';
import { type Breath, breathsInBelt, breathsInCapnogram } from './breaths.js';
import { deriveBreathing } from './from-ecg.js';

const FEWEST_BREATHS = 3;
const LONGEST_BRIDGED_S = 0.5;
/** Barua's range for the dominant frequency, widened a little so that it holds paced breathing at 0.1 Hz. */
const DOMINANT_BAND = { fromHz: 0.08, belowHz: 1.5 };
const SEGMENT_S = { usual: 100, shortest: 20 };

export interface BreathingChannel extends Series {
  readonly source: 'capnogram' | 'belt';
}

export interface Breathing {
  readonly source: BreathingChannel['source'] | 'ecg';
  readonly curve: Series;
  readonly breaths: readonly Breath[];
}

/** From a sensor if there is one, and else from the ECG's shape. A string says why there are no breaths. */
export function findBreathing(
  channel: BreathingChannel | null,
  shapes: readonly BeatShape[] | null,
  { durationS, capnogramLagS }: { durationS: number; capnogramLagS: number },
): Breathing | string {
  if (channel) {
    const { source } = channel;
    const { least, most } = extent(presentValues(channel.values));
    if (!(most - least > 1e-9 * Math.abs(most)))
      return `the ${source} is ${most < least ? 'empty' : 'constant'}`;
    const curve = bridgeHoles(channel, LONGEST_BRIDGED_S);
    return enough({
      source,
      curve,
      breaths: source === 'belt' ? breathsInBelt(curve) : breathsInCapnogram(curve, capnogramLagS),
    });
  }
  if (!shapes) return 'needs a channel named CO2 or RESP, or an ECG';
  const curve = deriveBreathing(shapes, durationS);
  if (!curve)
    return "there is no breathing channel, and the ECG's shape shows no breathing over 20 s or more";
  return enough({ source: 'ecg', curve, breaths: breathsInBelt(curve) });
}

function enough(breathing: Breathing): Breathing | string {
  return breathing.breaths.length >= FEWEST_BREATHS
    ? breathing
    : `too short or too gappy: needs ${FEWEST_BREATHS} whole breaths`;
}

/**
 * Counts only the time within whole breaths, so that a gap does not lower the rate. Null if they cover under
 * half the span.
 */
export function breathsPerMinute(breaths: readonly Breath[], span?: Span): number | null {
  const { fromS, toS } = span ?? { fromS: -Infinity, toS: Infinity };
  const overlapsS = breaths.map(({ startS, endS }) =>
    Math.max(0, Math.min(endS, toS) - Math.max(startS, fromS)),
  );
  const count = sum(breaths.map(({ startS, endS }, i) => overlapsS[i]! / (endS - startS)));
  return sum(overlapsS) > (span ? (toS - fromS) / 2 : 0) ? (60 * count) / sum(overlapsS) : null;
}

export function breathingMeasures({ curve, breaths }: Breathing): Record<string, Measure> {
  const runs = runsOf(curve.values);
  const length = Math.min(
    SEGMENT_S.usual * curve.rateHz,
    extent(runs.map(([first, end]) => end - first)).most,
  );
  const segments = runs.flatMap(([first, end]) =>
    segmentStarts(end - first, length).map((start) =>
      curve.values.subarray(first + start, first + start + length),
    ),
  );
  return {
    ratePerMin: breathsPerMinute(breaths)!,
    dominantHz:
      length < SEGMENT_S.shortest * curve.rateHz
        ? { missing: `too short: needs ${SEGMENT_S.shortest} s without a gap` }
        : bandPeakHz(welch(segments, curve.rateHz), DOMINANT_BAND),
    breathCount: breaths.length,
  };
}
