import { mean, sum } from '../../signal/dsp/statistics.js';
import { Knn } from './knn.js';
import type { Model } from './learning.js';
import { type Case, CaseIndex } from './retrieval.js';
import type { LocalSimilarity } from './similarity.js';
import { countBy, winner } from './vote.js';

export const PROTOCOLS = ['leave-one-case-out', 'leave-one-person-out'] as const;
export type Protocol = (typeof PROTOCOLS)[number];

/** One case's true label beside what was predicted for it: null for `unknown`, which counts as wrong. */
export interface Outcome<Label extends string> {
  readonly person: string;
  readonly actual: Label;
  readonly predicted: Label | null;
}

export interface Scores<Label extends string> {
  /** Counts by true label, then by predicted label. */
  readonly confusion: Record<Label, Record<Label | 'unknown', number>>;
  /** Of each label against all others; null where there is no such case. */
  readonly sensitivity: Record<Label, number | null>;
  readonly specificity: Record<Label, number | null>;
  readonly accuracy: number;
  readonly accuracyInterval: readonly [number, number];
  readonly balancedAccuracy: number;
}

/** Predicts each case from the others. `modelFor` must give a model in which that person took no part. */
export function predictLeavingOut<Label extends string>(
  cases: readonly Case<Label>[],
  protocol: Protocol,
  localSimilarity: LocalSimilarity,
  modelFor: (person: string) => Model,
): Outcome<Label>[] {
  return [...countBy(cases, (known) => known.person).keys()].flatMap((person) => {
    const { weights, k } = modelFor(person);
    const library =
      protocol === 'leave-one-case-out' ? cases : cases.filter((known) => known.person !== person);
    const knn = new Knn(new CaseIndex(library, weights, localSimilarity), library, k);
    return cases
      .filter((known) => known.person === person)
      .map((query) => ({
        person,
        actual: query.label,
        predicted: winner(knn.shares(query.features, { without: query }))?.label ?? null,
      }));
  });
}

export function scoreOutcomes<Label extends string>(
  outcomes: readonly Outcome<Label>[],
  labels: readonly Label[],
): Scores<Label> {
  const tabulate = <Key extends string, Value>(
    keys: readonly Key[],
    valueFor: (key: Key) => Value,
  ): Record<Key, Value> => Object.fromEntries(keys.map((key) => [key, valueFor(key)])) as Record<Key, Value>;
  const shareOf = (
    among: readonly Outcome<Label>[],
    counts: (outcome: Outcome<Label>) => boolean,
  ): number | null => (among.length === 0 ? null : among.filter(counts).length / among.length);
  const truly = (label: Label): Outcome<Label>[] => outcomes.filter(({ actual }) => actual === label);

  const sensitivity = tabulate(labels, (label) => shareOf(truly(label), isRight));
  const accuracy = shareOf(outcomes, isRight)!;
  return {
    confusion: tabulate(labels, (label) =>
      tabulate(
        [...labels, 'unknown'],
        (said) => truly(label).filter(({ predicted }) => (predicted ?? 'unknown') === said).length,
      ),
    ),
    sensitivity,
    specificity: tabulate(labels, (label) =>
      shareOf(
        outcomes.filter(({ actual }) => actual !== label),
        ({ predicted }) => predicted !== label,
      ),
    ),
    accuracy,
    accuracyInterval: wilsonInterval(accuracy, effectiveCount(outcomes, accuracy)),
    balancedAccuracy: mean(labels.flatMap((label) => sensitivity[label] ?? [])),
  };
}

function isRight<Label extends string>({ actual, predicted }: Outcome<Label>): boolean {
  return actual === predicted;
}

/** One person's cases stand and fall together, so they are worth fewer independent trials than they number. */
function effectiveCount<Label extends string>(outcomes: readonly Outcome<Label>[], accuracy: number): number {
  const rightCounts = countBy(outcomes.filter(isRight), (outcome) => outcome.person);
  const surprises = [...countBy(outcomes, (outcome) => outcome.person)].map(
    ([person, count]) => (rightCounts.get(person) ?? 0) - accuracy * count,
  );
  const variance = sum(surprises.map((surprise) => surprise ** 2)) / outcomes.length ** 2;
  return variance > 0 ? Math.min(outcomes.length, (accuracy * (1 - accuracy)) / variance) : surprises.length;
}

/** At 95%. */
function wilsonInterval(share: number, count: number): [number, number] {
  const pull = 1.96 ** 2 / count;
  const centre = (share + pull / 2) / (1 + pull);
  const reach = Math.sqrt(pull * share * (1 - share) + pull ** 2 / 4) / (1 + pull);
  return [Math.max(0, centre - reach), Math.min(1, centre + reach)];
}
