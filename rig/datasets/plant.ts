import type { Interval } from '../../src/base/heart-signal.js';
import type { Span } from '../../src/signal/dsp/series.js';
import { clamp } from '../../src/signal/dsp/statistics.js';

/** A social stress test raises the median pulse by about as much. */
const PULSE_FACTOR = 1.25;
const RAMP_S = 60;

/** The intervals up to the end of an episode in which the heart runs faster. It tests the alarm, not the physiology. */
export function withPlantedStress(intervals: readonly Interval[], { fromS, toS }: Span): Interval[] {
  const planted: Interval[] = [];
  let [endS, lastS] = [0, 0];
  for (const interval of intervals) {
    const factor = 1 + (PULSE_FACTOR - 1) * clamp((endS - fromS) / RAMP_S, 0, 1);
    endS += (interval.endS - lastS) / factor;
    lastS = interval.endS;
    planted.push({ endS, ms: interval.ms / factor });
    if (endS > toS) break;
  }
  return planted;
}
