import type { StressLevel } from '../../../base/names.js';
import type { Settings } from '../../../base/settings/schema.js';
import { round } from '../../../signal/dsp/statistics.js';
import {
  type Case,
  CaseIndex,
  type FeatureMatch,
  type Features,
  type Neighbour,
} from '../../cbr/retrieval.js';
import { classBalance, type Shares, vote, winner } from '../../cbr/vote.js';
import type { DriverState } from '../events.js';
import type { Measurement } from '../observer.js';
import { type Library, localSimilarityFor, modelFor } from './model.js';
import { comparedFeatures, retrievable } from './window-case.js';

export interface Verdict {
  readonly state: DriverState;
  /** The winning share of the vote. */
  readonly confidence: number | null;
  /** Why the state is unknown. */
  readonly reason?: string;
}

export interface NearCase {
  readonly id: string;
  readonly label: StressLevel;
  readonly similarity: number;
  readonly features: readonly FeatureMatch[];
}

export function unknownBecause(reason: string): Verdict {
  return { state: 'unknown', confidence: null, reason };
}

export function verdictFrom(shares: Shares<StressLevel>): Verdict {
  const best = winner(shares);
  return best
    ? { state: best.label, confidence: round(best.share, 3) }
    : unknownBecause('no case in scope is comparable');
}

export class StressClassifier {
  private readonly index: CaseIndex<StressLevel>;
  private readonly k: number;
  private readonly inScope: (known: Case<StressLevel>) => boolean;
  private readonly voteWeightOf: (known: Case<StressLevel>) => number;

  constructor(
    library: Library,
    private readonly settings: Settings['classifier'],
    driver?: string,
  ) {
    const { scope, ownCaseVotes } = settings;
    const cases = retrievable(library.cases, settings.relative);
    const { weights, k } = modelFor(settings, library.learned);
    // Features are scaled over the whole library, so that a case is as near in one scope as in another.
    this.index = new CaseIndex(cases, weights, localSimilarityFor(settings));
    this.k = k;
    this.inScope = (known) =>
      scope === 'all' || (scope === 'driver' ? known.person === driver : known.label === scope);
    const sayInClass = classBalance(cases.filter(this.inScope));
    this.voteWeightOf = (known) => sayInClass(known) * (known.person === driver ? ownCaseVotes : 1);
  }

  poll(measurement: Measurement): Shares<StressLevel> {
    return vote(this.retrieve(comparedFeatures(measurement, this.settings.relative)), this.voteWeightOf);
  }

  /** The verdict with the cases behind it, and what made each of them near. */
  classify(measurement: Measurement): Verdict & { neighbours: NearCase[] } {
    const query = comparedFeatures(measurement, this.settings.relative);
    const neighbours = this.retrieve(query);
    return {
      ...verdictFrom(vote(neighbours, this.voteWeightOf)),
      neighbours: neighbours.map(({ known, similarity }) => ({
        id: known.id,
        label: known.label,
        similarity,
        features: this.index.explain(query, known),
      })),
    };
  }

  private retrieve(query: Features): Neighbour<StressLevel>[] {
    return this.index.nearest(query, this.k, this.inScope);
  }
}
