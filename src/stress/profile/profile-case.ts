import type { CaseRecord } from '../../base/case-record.js';
import type { Measures } from '../../base/feature-groups.js';
import { PROFILE_STEPS, type ProfileLabel, type ProfileStep } from '../../base/names.js';
import type { Settings } from '../../base/settings/schema.js';
import { WEIGHT_PRESETS } from '../../base/settings/weight-presets.js';
import { ifLabelsDiffer, Knn } from '../cbr/knn.js';
import type { Model } from '../cbr/learning.js';
import { type Case, CaseIndex, type Features } from '../cbr/retrieval.js';
import { localSimilarityFor } from '../monitor/classifier/model.js';
import type { WindowFeatures } from '../monitor/window.js';

/** One person's whole stress profile, in absolute values as published. A spoiled step is absent. */
export interface ProfileCase extends CaseRecord {
  readonly kind: 'profile';
  /** A clinician's judgement; null until one has been given. */
  readonly label: ProfileLabel | null;
  readonly steps: Readonly<Partial<Record<ProfileStep, WindowFeatures>>>;
  readonly ratings: Readonly<Partial<Record<ProfileStep | 'baseline', number>>>;
  /** Of the feature groups, if the profile was recorded. Those of one step have its name in front. */
  readonly measures?: Measures;
}

export interface ProfileMatch {
  readonly label: ProfileLabel | 'unknown';
  readonly confidence: number | null;
  readonly reason?: string;
  readonly neighbours: readonly { id: string; label: ProfileLabel; similarity: number }[];
}

/** A step's weight times a feature's gives equation 3 of Begum 2012 in a single weighted sum. */
export function profileModel({ weights, stepWeights, k }: Settings['profile']): Model {
  const perStep = (step: ProfileStep): Features =>
    Object.fromEntries(
      Object.entries(WEIGHT_PRESETS[weights]).map(([name, weight]) => [
        name,
        weight * (stepWeights[step] ?? 1),
      ]),
    );
  return { weights: flatten(perStep), k };
}

export function retrievableProfiles(profiles: readonly ProfileCase[]): Case<ProfileLabel>[] {
  return profiles.flatMap(({ id, label, person, status, steps }) =>
    label && status === 'confirmed' ? { id, label, person, features: flatten((step) => steps[step]) } : [],
  );
}

export function matchProfile(
  profile: ProfileCase,
  library: readonly ProfileCase[],
  settings: Settings,
): ProfileMatch {
  const cases = retrievableProfiles(library.filter((known) => known.id !== profile.id));
  const { weights, k } = profileModel(settings.profile);
  const index = new CaseIndex(cases, weights, localSimilarityFor(settings.classifier));
  const { label, confidence, neighbours } = new Knn(index, ifLabelsDiffer(cases), k).classify(
    flatten((step) => profile.steps[step]),
  );
  if (!label) {
    const reason =
      'it takes a comparable profile labelled healthy and one labelled stressed to match against';
    return { label: 'unknown', confidence: null, reason, neighbours: [] };
  }
  return {
    label,
    confidence,
    neighbours: neighbours.map(({ id, label, similarity }) => ({ id, label, similarity })),
  };
}

function flatten(featuresOf: (step: ProfileStep) => Features | undefined): Features {
  return Object.fromEntries(
    PROFILE_STEPS.flatMap((step) =>
      Object.entries(featuresOf(step) ?? {}).map(([name, value]) => [`${step}.${name}`, value]),
    ),
  );
}
