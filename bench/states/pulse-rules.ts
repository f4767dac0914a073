import { STRESS_LEVELS, type StressLevel } from '../../src/base/names.js';
import { mean, median, quantile } from '../../src/signal/dsp/statistics.js';
import { riseOf, typicalWorkMeanNN } from '../../src/stress/monitor/baseline/rise.js';
import type { WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import type { WindowWithBaseline } from '../../src/stress/monitor/observer.js';

// The simplest rules that could work. They stand beside cabpulse in every table.

const CANDIDATE_RISES = Array.from({ length: 30 }, (_, i) => (i - 12) / 100);

/** One threshold on the pulse's rise over rest, and one over the work level: those that sort these cases best. */
export function thresholdsFrom(cases: readonly WindowCase[]): (window: WindowWithBaseline) => StressLevel {
  const rules = CANDIDATE_RISES.flatMap((medium) =>
    CANDIDATE_RISES.map(
      (high) =>
        ({ features: { meanNN }, baseline: { rest, workMeanNN } }: WindowWithBaseline): StressLevel => {
          if (riseOf(meanNN, workMeanNN ?? typicalWorkMeanNN(rest.meanNN)) > high) return 'high';
          return riseOf(meanNN, rest.meanNN) > medium ? 'medium' : 'low';
        },
    ),
  );
  const classes = STRESS_LEVELS.map((level) => cases.filter(({ label }) => label === level));
  const scores = rules.map((rule) =>
    mean(classes.map((members) => mean(members.map((known) => Number(rule(known) === known.label))) || 0)),
  );
  return rules[scores.indexOf(Math.max(...scores))]!;
}

/** What a monitor said in one minute. */
export interface Minute {
  readonly isJudged: boolean;
  readonly isHigh: boolean;
  /** 0 for no stress alert, then notice, warning and critical. */
  readonly level: number;
}

export interface MinutePulse {
  readonly bpm: number;
  /** Of the minute. */
  readonly outOfSeatShare: number;
}

/** Each gives the least rise over the median that is high, as a log ratio, from the log pulses of ordinary work. */
export const SHIFT_RULES = {
  '13% for 13 min': (pulses: readonly MinutePulse[]): Minute[] =>
    medianRule(pulses, 13, () => Math.log(1.13)),
  'two spreads for 8 min': (pulses: readonly MinutePulse[]): Minute[] =>
    medianRule(pulses, 8, (ordinary) => {
      const own = (quantile(ordinary, 0.75) - quantile(ordinary, 0.25)) / 1.35;
      // With little to go by, it is drawn towards a typical spread.
      return (2 * (ordinary.length * own + 20 * 0.08)) / (ordinary.length + 20);
    }),
};

/**
 * Takes each minute's pulse, less what walking explains, against the median of the last four hours without a warning.
 * So many high minutes in a row give a warning, three a notice, and thirty more a critical alert.
 */
function medianRule(
  pulses: readonly MinutePulse[],
  warningAfterMin: number,
  leastRiseOf: (ordinary: readonly number[]) => number,
): Minute[] {
  let ordinary: number[] = [];
  let [highMin, lastMinute, lastQuarterHour] = [0, 0, 0];
  return pulses.map(({ bpm, outOfSeatShare }) => {
    lastMinute += (outOfSeatShare - lastMinute) * (1 - Math.exp(-2));
    lastQuarterHour += (outOfSeatShare - lastQuarterHour) / 15;
    const logPulse = Math.log(bpm) - 0.19 * lastMinute - 0.21 * lastQuarterHour;
    const isJudged = !Number.isNaN(bpm) && outOfSeatShare < 0.5;
    const isHigh = isJudged && ordinary.length >= 10 && logPulse - median(ordinary) > leastRiseOf(ordinary);
    if (isJudged) highMin = isHigh ? highMin + 1 : 0;
    if (isJudged && highMin < warningAfterMin) ordinary = [...ordinary.slice(-239), logPulse];
    const level = [3, warningAfterMin, warningAfterMin + 30].filter((afterMin) => highMin >= afterMin).length;
    return { isJudged, isHigh, level };
  });
}
