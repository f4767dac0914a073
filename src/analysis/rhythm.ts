import type { Interval } from '../base/heart-signal.js';
import type { Rhythm } from '../base/report.js';
import { sum } from '../signal/dsp/statistics.js';
import { coveredS } from '../signal/hrv/intervals.js';
import { isIrregular, RHYTHM_SPAN_S } from '../signal/hrv/rhythm.js';
import type { IntervalSeries } from '../stress/monitor/feeds/seconds.js';

/** A short ECG needs beats in this share of its time after the detector's start. A longer one has enough with 45 s of them. */
const ENOUGH = { share: 0.6, startS: 3, ampleS: 45 };
/** Even a tenth of irregular minutes multiplies RMSSD. */
const LEAST_IRREGULAR_SHARE = 0.1;

/** Of a whole recording, in the monitor's two-minute stretches. A heart-rate channel holds no rhythm. */
export function rhythmOf(heart: IntervalSeries | null): Rhythm {
  if (!heart || heart.source === 'heart-rate') return { verdict: null, irregularShare: null };
  const { durationS, intervals, clearIntervals = intervals } = heart;
  const count = Math.max(1, Math.round(durationS / RHYTHM_SPAN_S));
  const stretches = Array.from({ length: count }, (): Interval[] => []);
  for (const interval of clearIntervals)
    stretches[Math.min(count - 1, Math.floor((count * interval.endS) / durationS))]?.push(interval);
  const irregularS = sum(stretches.filter(isIrregular).map(coveredS));
  const irregularShare =
    hasEnoughBeats(heart, clearIntervals) && irregularS > 0 ? irregularS / coveredS(clearIntervals) : 0;
  if (irregularShare >= LEAST_IRREGULAR_SHARE) return { verdict: 'irregular', irregularShare };
  if (!hasEnoughBeats(heart)) return { verdict: 'too-noisy', irregularShare: null };
  return isIrregular(clearIntervals) === null
    ? { verdict: null, irregularShare: null }
    : { verdict: 'regular', irregularShare };
}

export function hasEnoughBeats(
  heart: IntervalSeries,
  intervals: readonly Interval[] = heart.intervals,
): boolean {
  const leastS = Math.min(ENOUGH.ampleS, ENOUGH.share * (heart.durationS - ENOUGH.startS));
  return heart.source !== 'ecg' || coveredS(intervals) >= leastS;
}

/** What a reader must know before any HRV figure. */
export function rhythmWarnings({ verdict, irregularShare }: Rhythm, of: 'recording' | 'stretch'): string[] {
  if (verdict !== 'irregular') return [];
  return [
    `The rhythm is irregular in ${Math.round(100 * irregularShare!)}% of the ${of}, as in fibrillation or with many premature beats. HRV figures are then meaningless. This is no diagnosis.`,
  ];
}
