import { collectFeatures, type WindowFeatures } from '../window.js';

/** What a window is compared with. */
export interface Reference {
  readonly rest: WindowFeatures;
  /** The mean interval during this driver's easier work, where that is known. */
  readonly workMeanNN?: number;
}

/** A driver's reference as it is kept from shift to shift. */
export interface DriverBaseline extends Reference {
  /** A `provisional` rest may have been work. It is `learned` once the driver has been seen working above it. */
  readonly origin: 'provisional' | 'learned' | 'calibrated';
  /** The resting mean interval may never adapt beyond these. */
  readonly leastMeanNN: number;
  readonly mostMeanNN: number;
}

/** Rest may drift to an interval this much shorter than the calmest it has been, and no further. */
const LEAST_MEAN_NN_SHARE = 0.95;
/** A first baseline may have been work, so rest may turn out this much slower. Slower still is a nap. */
const MOST_MEAN_NN_SHARE = 1.15;
/** A rest this much calmer shows that a provisional baseline was no rest, and replaces it at once. */
const CALMER_SHARE = 1.05;

export function firstBaseline(rest: WindowFeatures, origin: DriverBaseline['origin']): DriverBaseline {
  return {
    origin,
    rest,
    leastMeanNN: LEAST_MEAN_NN_SHARE * rest.meanNN,
    mostMeanNN: MOST_MEAN_NN_SHARE * rest.meanNN,
  };
}

export function isOverturnedBy(baseline: DriverBaseline, calmest: WindowFeatures): boolean {
  return baseline.origin === 'provisional' && calmest.meanNN > CALMER_SHARE * baseline.rest.meanNN;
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
  };
}

export function restingBpm({ rest }: Reference): number {
  return Math.round(60_000 / rest.meanNN);
}

/** Only what a window is compared with, as a case stores it. */
export function referenceOf({ rest, workMeanNN }: Reference): Reference {
  return { rest, workMeanNN };
}
