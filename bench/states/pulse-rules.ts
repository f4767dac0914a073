import { STRESS_LEVELS, type StressLevel } from '../../src/base/names.js';
import { mean, median } from '../../src/signal/dsp/statistics.js';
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
  readonly isIrregular?: boolean;
  /** 0 for no stress alert, then notice, warning and critical. */
  readonly level: number;
}

/**
 * A minute is high at 13% above the median of the last two hours, without the minutes that were high. So many in a row
 * give a warning, three a notice, and thirty more a critical alert. Walking and the five minutes after are not judged.
 */
export function medianRule(
  pulses: readonly { bpm: number; hasWalked: boolean }[],
  warningAfterMin: number,
): Minute[] {
  const ordinary: number[] = [];
  let [highMin, walkedAtMin] = [0, -Infinity];
  return pulses.map(({ bpm, hasWalked }, minute) => {
    if (hasWalked) walkedAtMin = minute;
    const isJudged = !Number.isNaN(bpm) && minute > walkedAtMin + 5;
    const isHigh = isJudged && ordinary.length >= 10 && bpm > 1.13 * median(ordinary.slice(-120));
    if (isJudged) highMin = isHigh ? highMin + 1 : 0;
    if (isJudged && !isHigh) ordinary.push(bpm);
    const level = [3, warningAfterMin, warningAfterMin + 30].filter((afterMin) => highMin >= afterMin).length;
    return { isJudged, isHigh, level };
  });
}
