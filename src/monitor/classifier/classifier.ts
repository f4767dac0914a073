import { CaseIndex, type Neighbour } from '../cbr/retrieval.js';
import { euclideanSimilarity, fuzzySimilarity } from '../cbr/similarity.js';
import { countLabels, vote } from '../cbr/vote.js';
import type { StressLevel } from '../common/names.js';
import { round } from '../dsp/statistics.js';
import type { Settings } from '../settings/schema.js';
import type { DriverState } from './events.js';
import { collectFeatures, type WindowFeatures } from './window.js';

/** A labelled minute or more of one person, beside that person's baseline. */
export interface WindowCase {
  readonly id: string;
  readonly label: StressLevel;
  /** Whose heart it was, so that nobody is ever scored against their own cases. */
  readonly person: string;
  readonly source: string;
  readonly labelledBy: string;
  readonly features: WindowFeatures;
  readonly baseline: WindowFeatures;
}

export interface Classification {
  readonly state: DriverState;
  readonly confidence: number | null;
  readonly neighbours: readonly Neighbour<StressLevel>[];
  readonly reason?: string;
}

export function unknownBecause(reason: string): Classification {
  return { state: 'unknown', confidence: null, neighbours: [], reason };
}

/** Compares people by how far each is from their own baseline, since resting values differ far more. */
export class StressClassifier {
  private readonly index: CaseIndex<StressLevel>;
  private readonly classSizes: ReadonlyMap<StressLevel, number>;

  constructor(
    cases: readonly WindowCase[],
    private readonly settings: Settings['classifier'],
  ) {
    this.index = new CaseIndex(
      cases.map(({ id, label, features, baseline }) => ({
        id,
        label,
        features: relativeTo(baseline, features),
      })),
      settings.weights,
      settings.similarity === 'fuzzy' ? fuzzySimilarity(settings.fuzzyWidthShare) : euclideanSimilarity,
    );
    this.classSizes = countLabels(cases);
  }

  classify(features: WindowFeatures, baseline: WindowFeatures): Classification {
    const neighbours = this.index.nearest(relativeTo(baseline, features), this.settings.k);
    if (neighbours.length === 0) return unknownBecause('no case in the library is comparable');
    const { label, share } = vote(neighbours, this.classSizes);
    return { state: label, confidence: round(share, 3), neighbours };
  }
}

/** Log ratios, in which halving and doubling are equally far. The offset keeps a pNN50 of zero finite. */
function relativeTo(baseline: WindowFeatures, features: WindowFeatures): WindowFeatures {
  return collectFeatures((name) => {
    const value = features[name];
    const usual = baseline[name];
    const offset = name === 'lfHf' ? 0.01 : 1;
    return value === undefined || usual === undefined
      ? undefined
      : Math.log((value + offset) / (usual + offset));
  });
}
