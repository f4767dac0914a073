import { bandPass, runsOf, type Series, valueAt } from '../../dsp/series.js';
import { quantile } from '../../dsp/statistics.js';
import { findTurns } from '../../dsp/turns.js';

export interface Breath {
  /** The inhalation begins. */
  readonly startS: number;
  readonly exhaleS: number;
  /** The next inhalation begins. */
  readonly endS: number;
}

/** From 3 to 75 a minute. Anything longer is a pause or a lost signal. */
const BREATH_S = { shortest: 0.8, longest: 20 };
const SHORTEST_RUN_S = 8;
/** The depth of breathing is judged over this long, and this often. */
const LEVELS = { spanS: 30, everyS: 5 };
/** The smallest swing that counts as a breath, as a share of the usual depth. Heartbeat ripple is smaller. */
const LEAST_SWING = { capnogram: 0.4, belt: 0.3 };
/**
 * The local depth is at least this share of the whole recording's, so that noise in a pause is not read as
 * breaths.
 */
const LEAST_DEPTH_SHARE = 0.25;
const LONGEST_LEAD_IN_S = 0.35;
const BELT_BAND_HZ = { low: 0.07, high: 1 };

/**
 * Carbon dioxide falls steeply when fresh air comes in. The gas needs `lagS` to reach the sensor. An edge begins
 * where the tangent at its middle meets the level before it.
 */
export function breathsInCapnogram(series: Series, lagS: number): Breath[] {
  return inEachRun(series, (values) => {
    const depthAt = localDepth(values, series.rateHz);
    const leastSwing = (index: number): number => LEAST_SWING.capnogram * depthAt(index);
    // The first and last samples count as turning points, so that the first and last edges are found too.
    const inner = findTurns(values, leastSwing).map(({ index }) => index);
    const bounds = [0, ...inner, values.length - 1];
    return bounds.slice(1).flatMap((to, i) => {
      const from = bounds[i]!;
      const drop = values[from]! - values[to]!;
      if (Math.abs(drop) <= leastSwing(from)) return [];
      const middle = values[from]! - drop / 2;
      let at = from + 1;
      while (Math.sign(values[at]! - middle) === Math.sign(drop)) at++;
      const step = values[at]! - values[at - 1]!;
      const leadIn = Math.min(Math.abs(drop / 2 / step), LONGEST_LEAD_IN_S * series.rateHz);
      const index = at - (values[at]! - middle) / step - leadIn;
      return { index: index - lagS * series.rateHz, isInhalation: drop > 0 };
    });
  });
}

/** For any curve that rises as the lungs fill. */
export function breathsInBelt(series: Series): Breath[] {
  return inEachRun(series, (raw) => {
    const values = bandPass(raw, series.rateHz, BELT_BAND_HZ.low, BELT_BAND_HZ.high);
    const depthAt = localDepth(values, series.rateHz);
    const turns = findTurns(values, (index) => LEAST_SWING.belt * depthAt(index));
    return turns.map(({ index, isPeak }) => ({ index, isInhalation: !isPeak }));
  });
}

/** No breath spans a gap. */
function inEachRun(
  { rateHz, values }: Series,
  edgesIn: (run: Float64Array) => { index: number; isInhalation: boolean }[],
): Breath[] {
  return runsOf(values).flatMap(([first, end]) => {
    if (end - first < SHORTEST_RUN_S * rateHz) return [];
    const edges = edgesIn(values.subarray(first, end));
    return edges.slice(0, -2).flatMap(({ isInhalation }, i) => {
      const [startS, exhaleS, endS] = edges.slice(i, i + 3).map(({ index }) => (first + index) / rateHz) as [
        number,
        number,
        number,
      ];
      const isBreath =
        isInhalation && endS - startS >= BREATH_S.shortest && endS - startS <= BREATH_S.longest;
      return isBreath ? { startS, exhaleS, endS } : [];
    });
  });
}

function localDepth(values: Float64Array, rateHz: number): (index: number) => number {
  const [reach, step] = [Math.round((LEVELS.spanS * rateHz) / 2), LEVELS.everyS * rateHz];
  const depths = Array.from({ length: Math.ceil(values.length / step) + 1 }, (_, i) => {
    const near = values.subarray(Math.max(0, i * step - reach), i * step + reach);
    return quantile(near, 0.9) - quantile(near, 0.1);
  });
  const least = LEAST_DEPTH_SHARE * quantile(depths, 0.6);
  return (index) => Math.max(least, valueAt(depths, index / step));
}
