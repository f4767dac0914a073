import { COMPARED_FEATURES } from '../../../base/names.js';
import type { Settings } from '../../../base/settings/schema.js';
import { WEIGHT_PRESETS } from '../../../base/settings/weight-presets.js';
import { learnModel, type Model } from '../../cbr/learning.js';
import { euclideanSimilarity, fuzzySimilarity, type LocalSimilarity } from '../../cbr/similarity.js';
import { retrievable, type WindowCase } from './window-case.js';

/**
 * A weight shuts out the cases that lack its feature, and does nothing for a window that lacks it. So only what
 * nearly every window has is weighed: a heart-rate channel has no RMSSD, and a strap's gaps leave no spectrum.
 */
const LEAST_SHARE_WITH_FEATURE = 0.99;

/** Cases, with the weights and k that were learned from them. */
export interface Library {
  readonly cases: readonly WindowCase[];
  readonly learned: Model;
}

export function localSimilarityFor({ similarity, fuzzyWidthShare }: Settings['classifier']): LocalSimilarity {
  return similarity === 'fuzzy' ? fuzzySimilarity(fuzzyWidthShare) : euclideanSimilarity;
}

export function learnFrom(cases: readonly WindowCase[], settings: Settings['classifier']): Model | null {
  const all = retrievable(cases, settings.relative);
  const similarity = localSimilarityFor(settings);
  const common = COMPARED_FEATURES.filter(
    (name) => all.filter(({ features }) => name in features).length >= LEAST_SHARE_WITH_FEATURE * all.length,
  );
  const model = learnModel(
    all,
    common.filter((name) => name !== 'breathsPerMin'),
    similarity,
  );
  // Most units have no belt, so the rest is learned as if none had. The belt is weighed against the pulse where it was worn.
  const withBelt = all.filter(({ features }) => features.breathsPerMin !== undefined);
  const breathsPerMin = learnModel(withBelt, ['meanNN', 'meanNNToWork', 'breathsPerMin'], similarity)?.weights
    .breathsPerMin;
  return model && breathsPerMin ? { ...model, weights: { ...model.weights, breathsPerMin } } : model;
}

/** What the settings name wins over what was learned. */
export function modelFor({ weights, k }: Settings['classifier'], learned: Model): Model {
  const named = typeof weights === 'object' ? weights : weights !== 'learned' && WEIGHT_PRESETS[weights];
  return { weights: named || learned.weights, k: k === 'learned' ? learned.k : k };
}
