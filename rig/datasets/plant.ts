import type { Interval } from '../../src/base/heart-signal.js';
import type { Span } from '../../src/signal/dsp/series.js';
import { clamp } from '../../src/signal/dsp/statistics.js';

/** How much real stressors raised the pulse of 86 people, in ten equally likely steps. */
export const REAL_RISE_SHARES = [0.005, 0.038, 0.062, 0.093, 0.122, 0.142, 0.179, 0.23, 0.318, 0.603];
const RAMP_S = 60;

/** The intervals up to the end of an episode in which the heart runs faster. It tests the alarm, not the physiology. */
export function withPlantedStress(
  intervals: readonly Interval[],
  { fromS, toS }: Span,
  riseShare: number,
): Interval[] {
  const planted: Interval[] = [];
  let [endS, lastS] = [0, 0];
  for (const interval of intervals) {
    const factor = 1 + riseShare * clamp((endS - fromS) / RAMP_S, 0, 1);
    endS += (interval.endS - lastS) / factor;
    lastS = interval.endS;
    planted.push({ endS, ms: interval.ms / factor });
    if (endS > toS) break;
  }
  return planted;
}

/** Plays each stretch of the intervals back and forth, so that the pulse never jumps within it, until its time is up. */
export function looped(
  intervals: readonly Interval[],
  parts: readonly { stretch: Span; untilS: number }[],
): Interval[] {
  const played: Interval[] = [];
  let endS = 0;
  for (const { stretch, untilS } of parts) {
    const forth = intervals.filter((one) => one.endS > stretch.fromS && one.endS <= stretch.toS);
    const loop = [...forth, ...forth.toReversed()];
    for (let i = 0; endS <= untilS; i++) {
      const { ms } = loop[i % loop.length]!;
      endS += ms / 1000;
      played.push({ endS, ms });
    }
  }
  return played;
}
