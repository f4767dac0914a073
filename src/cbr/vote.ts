import { sum } from '../dsp/statistics.js';
import type { Neighbour } from './retrieval.js';

export function countLabels<Label extends string>(cases: readonly { label: Label }[]): Map<Label, number> {
  const counts = new Map<Label, number>();
  for (const { label } of cases) counts.set(label, (counts.get(label) ?? 0) + 1);
  return counts;
}

/**
 * Each of one or more neighbours votes with its similarity, divided by the size of its class so that the
 * class we happen to have most cases of gains nothing by it. A tie goes to the nearest neighbour.
 */
export function vote<Label extends string>(
  neighbours: readonly Neighbour<Label>[],
  classSizes: ReadonlyMap<Label, number>,
): { label: Label; share: number } {
  const votes = new Map<Label, number>();
  for (const { label, similarity } of neighbours) {
    votes.set(label, (votes.get(label) ?? 0) + similarity / classSizes.get(label)!);
  }
  const [label, most] = [...votes].reduce((best, other) => (other[1] > best[1] ? other : best));
  return { label, share: most / sum([...votes.values()]) };
}
