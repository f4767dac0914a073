import { round, sum } from '../../signal/dsp/statistics.js';
import { type Case, CaseIndex, type Features } from './retrieval.js';
import type { LocalSimilarity } from './similarity.js';
import { classBalance, countBy, vote } from './vote.js';

/** What retrieval needs beside the cases. */
export interface Model {
  readonly weights: Features;
  readonly k: number;
}

const K_CHOICES = [1, 3, 7, 15, 31, 63];
/** A feature with less than this share of the best one's skill adds more noise than knowledge. */
const LEAST_WEIGHT = 0.1;
/** What features with no skill of their own weigh together. With more, they blur what the best ones say. */
const HELPERS_WEIGHT = 0.3;
/** Keeps learning linear in the size of a large library. */
const MOST_QUERIES = 500;

/**
 * Learns from how well each person's cases are predicted by other people's. A feature weighs as much as it
 * alone beats chance; those that help only beside these share a smaller weight. A free search among weights
 * would fit the few people in a library and not the next one. Null when no feature beats chance.
 */
export function learnModel<Label extends string>(
  cases: readonly Case<Label>[],
  featureNames: readonly string[],
  localSimilarity: LocalSimilarity,
): Model | null {
  const judge = modelJudge(cases, localSimilarity);
  const chanceError = 1 - 1 / countBy(cases, (known) => known.label).size;
  const skills = featureNames.map((name) => chanceError - judge({ [name]: 1 }).error);
  const mostSkill = Math.max(...skills);
  if (!(mostSkill > 0)) return null;
  const weights = Object.fromEntries(
    featureNames
      .map((name, i) => [name, round(skills[i]! / mostSkill, 2)] as const)
      .filter(([, weight]) => weight >= LEAST_WEIGHT),
  );
  const { error } = judge(weights);
  const helpers = featureNames.filter(
    (name) => !weights[name] && judge({ ...weights, [name]: HELPERS_WEIGHT }).error < error,
  );
  for (const name of helpers) weights[name] = round(HELPERS_WEIGHT / Math.sqrt(helpers.length), 2);
  return { weights, k: judge(weights).k };
}

/** Gives for some weights the best k and its Brier score, which unlike accuracy also rewards doubt in its place. */
function modelJudge<Label extends string>(
  cases: readonly Case<Label>[],
  localSimilarity: LocalSimilarity,
): (weights: Features) => { k: number; error: number } {
  // Multiples of the golden ratio fall evenly whatever order the cases are in; a fixed stride would not.
  const queries = cases.filter((_, i) => (i * 0.618034) % 1 < MOST_QUERIES / cases.length);
  const classSizes = countBy(queries, (query) => query.label);
  const balance = classBalance(cases);
  return (weights) => {
    const index = new CaseIndex(cases, weights, localSimilarity);
    const errors = K_CHOICES.map(() => 0);
    for (const query of queries) {
      const importance = 1 / (classSizes.size * classSizes.get(query.label)!);
      const neighbours = index.nearest(
        query.features,
        K_CHOICES.at(-1)!,
        (known) => known.person !== query.person,
      );
      K_CHOICES.forEach((k, choice) => {
        const shares = vote(neighbours.slice(0, k), ({ known }) => balance(known));
        const squares = sum([...shares.values()].map((share) => share ** 2));
        errors[choice]! += importance * (squares - 2 * (shares.get(query.label) ?? 0) + 1);
      });
    }
    const error = Math.min(...errors);
    return { k: K_CHOICES[errors.indexOf(error)]!, error };
  };
}
