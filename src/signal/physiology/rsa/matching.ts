import { valueAt } from '../../dsp/series.js';
import { mean } from '../../dsp/statistics.js';
import { type Pattern, type Traits, traitsOf } from './pattern.js';

/** Patterns with two or more notches are all in one cluster. */
const MOST_COUNTED_NOTCHES = 2;

export interface KnownPattern extends Pattern {
  readonly id: string;
  readonly class: string;
}

export interface ClassMatch {
  readonly class: string;
  /** The nearest pattern of that class. */
  readonly id: string;
  /** The product of the two below. Zero is identical. */
  readonly distance: number;
  readonly spectrumDistance: number;
  readonly slopeDistance: number;
}

/** Nilsson and Funk's classifier: rules narrow the classes by notch count, and then cases are matched. */
export class PatternMatcher {
  private readonly known: readonly (KnownPattern & Traits)[];

  constructor(patterns: readonly KnownPattern[]) {
    this.known = patterns.map((pattern) => ({ ...pattern, ...traitsOf(pattern) }));
  }

  /** Each class once, the nearest first. A class is a candidate if any of its patterns has as many notches. */
  rank(traits: Traits, withoutId?: string): ClassMatch[] {
    const known = this.known.filter(({ id }) => id !== withoutId);
    const cluster = new Set(
      known.filter((one) => clusterOf(one) === clusterOf(traits)).map((one) => one.class),
    );
    const matches = known
      .filter((one) => cluster.size === 0 || cluster.has(one.class))
      .map((one) => {
        const [spectrumDistance, slopeDistance] = [
          spectrumDistanceOf(traits, one),
          slopeDistanceOf(traits, one),
        ];
        return {
          class: one.class,
          id: one.id,
          distance: spectrumDistance * slopeDistance,
          spectrumDistance,
          slopeDistance,
        };
      })
      .sort((a, b) => a.distance - b.distance || a.slopeDistance - b.slopeDistance);
    return matches.filter((match, i) => matches.findIndex((other) => other.class === match.class) === i);
  }
}

/** For n from 1 to `depth`, the share of patterns whose true class is among the first n suggested. */
export function rightWithinFirst(
  trials: readonly { class: string; ranking: readonly ClassMatch[] }[],
  depth: number,
): number[] {
  const places = trials.map((trial) => trial.ranking.findIndex((match) => match.class === trial.class));
  return Array.from(
    { length: depth },
    (_, n) => places.filter((place) => place >= 0 && place <= n).length / places.length,
  );
}

function clusterOf({ notches }: Traits): number {
  return Math.min(MOST_COUNTED_NOTCHES, notches.length);
}

function spectrumDistanceOf({ spectrum: a }: Traits, { spectrum: b }: Traits): number {
  let total = 0;
  for (let bin = 0; bin < a.length; bin++) total += Math.abs(a[bin]! - b[bin]!);
  return total / a.length;
}

/** The new pattern's slopes are resampled to the same count as the stored pattern's. */
function slopeDistanceOf({ slopes: fresh }: Traits, { slopes: stored }: Traits): number {
  return mean(
    stored.map((slope, i) =>
      Math.abs(slope - valueAt(fresh, ((i + 0.5) * fresh.length) / stored.length - 0.5)),
    ),
  );
}
