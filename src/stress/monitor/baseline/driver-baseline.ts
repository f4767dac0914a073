import { collectFeatures, type WindowFeatures } from '../window.js';

/** What a window is compared with. */
export interface Reference {
  readonly rest: WindowFeatures;
  /** The mean interval at the upper end of this driver's ordinary work, where that is known. */
  readonly workMeanNN?: number;
}

/** A driver's reference as it is kept from shift to shift. */
export interface DriverBaseline extends Reference {
  /** A `provisional` rest may have been work. It is `learned` once the driver has been seen working above it. */
  readonly origin: 'provisional' | 'learned' | 'calibrated';
  /** The resting mean interval may not adapt beyond these. */
  readonly leastMeanNN: number;
  readonly mostMeanNN: number;
}

/** Rest may drift to an interval this much shorter than the calmest it has been, and no further. */
const LEAST_MEAN_NN_SHARE = 0.95;
/** Rest may turn out this much slower. Slower still is a nap. */
const MOST_MEAN_NN_SHARE = 1.15;
/** A pulse this much calmer shows that a rest was none. */
const CALMER_SHARE = 1.05;

export function firstBaseline(rest: WindowFeatures, origin: DriverBaseline['origin']): DriverBaseline {
  return {
    origin,
    rest,
    leastMeanNN: LEAST_MEAN_NN_SHARE * rest.meanNN,
    mostMeanNN: MOST_MEAN_NN_SHARE * rest.meanNN,
  };
}

/** A provisional rest gives way to any calmer minutes. A learned one only if ordinary work is calmer than it. */
export function isOverturnedBy(
  { origin, rest }: DriverBaseline,
  calmest: WindowFeatures,
  ordinaryMeanNN: number | null,
): boolean {
  const evidence = { provisional: calmest.meanNN, learned: ordinaryMeanNN, calibrated: null }[origin];
  return evidence !== null && evidence > CALMER_SHARE * rest.meanNN;
}

/** Moves rest a share of the way to a shift's calmest minutes, unless that shift was never calm. */
export function adaptRest(baseline: DriverBaseline, calmest: WindowFeatures, share: number): DriverBaseline {
  if (calmest.meanNN < baseline.leastMeanNN) return baseline;
  const moved = collectFeatures((name) => {
    const from = baseline.rest[name] ?? calmest[name];
    return from === undefined ? undefined : from + share * ((calmest[name] ?? from) - from);
  });
  const meanNN = Math.min(moved.meanNN, baseline.mostMeanNN);
  return {
    ...baseline,
    rest: { ...moved, meanNN },
    leastMeanNN: Math.max(baseline.leastMeanNN, LEAST_MEAN_NN_SHARE * meanNN),
    // Only a measured rest keeps its bound for good. One that was learned may have been work.
    mostMeanNN: baseline.origin === 'calibrated' ? baseline.mostMeanNN : MOST_MEAN_NN_SHARE * meanNN,
  };
}

export function restingBpm({ rest }: Reference): number {
  return Math.round(60_000 / rest.meanNN);
}

/** Only what a window is compared with, as a case stores it. */
export function referenceOf({ rest, workMeanNN }: Reference): Reference {
  return { rest, workMeanNN };
}
