import type { StressLevel } from '../../../base/names.js';
import type { Settings } from '../../../base/settings/schema.js';
import { round } from '../../../signal/dsp/statistics.js';
import { Knn, type NearCase } from '../../cbr/knn.js';
import { CaseIndex } from '../../cbr/retrieval.js';
import type { Shares } from '../../cbr/vote.js';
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

export interface ExplainedVerdict<Label extends string = StressLevel> extends Omit<Verdict, 'state'> {
  readonly state: Label | 'unknown';
  readonly neighbours: readonly NearCase<Label>[];
}

export function unknownBecause(reason: string): Verdict {
  return { state: 'unknown', confidence: null, reason };
}

export function verdictFrom(
  label: StressLevel | null | undefined,
  share: number | null | undefined,
): Verdict {
  return label && share
    ? { state: label, confidence: round(share, 3) }
    : unknownBecause('no case in scope is comparable');
}

export class StressClassifier {
  private readonly knn: Knn<StressLevel>;

  constructor(
    library: Library,
    private readonly settings: Settings['classifier'],
    driver?: string,
  ) {
    const { scope, ownCaseVotes } = settings;
    const cases = retrievable(library.cases, settings.relative);
    const { weights, k } = modelFor(settings, library.learned);
    // Features are scaled over the whole library, so that a case is as near in one scope as in another.
    const index = new CaseIndex(cases, weights, localSimilarityFor(settings));
    const voters = cases.filter(
      (known) => scope === 'all' || (scope === 'driver' ? known.person === driver : known.label === scope),
    );
    this.knn = new Knn(index, voters, k, ({ known }) => (known.person === driver ? ownCaseVotes : 1));
  }

  poll(measurement: Measurement): Shares<StressLevel> {
    return this.knn.shares(comparedFeatures(measurement, this.settings.relative));
  }

  classify(measurement: Measurement): ExplainedVerdict {
    const { label, confidence, neighbours } = this.knn.classify(
      comparedFeatures(measurement, this.settings.relative),
    );
    return { ...verdictFrom(label, confidence), neighbours };
  }
}
