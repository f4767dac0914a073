import { sum } from '../../signal/dsp/statistics.js';
import type { Case, Neighbour } from './retrieval.js';

/** Each label's share of a vote. */
export type Shares<Label extends string> = ReadonlyMap<Label, number>;

export function countBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, number> {
  const counts = new Map<Key, number>();
  for (const item of items) counts.set(keyOf(item), (counts.get(keyOf(item)) ?? 0) + 1);
  return counts;
}

/** Weighs a case's vote by one over the size of its class, so that a large class gains nothing by its size. */
export function classBalance<Label extends string>(
  cases: readonly Case<Label>[],
): (known: Case<Label>) => number {
  const sizes = countBy(cases, (known) => known.label);
  return (known) => 1 / sizes.get(known.label)!;
}

/** Each neighbour votes with its similarity times its vote's weight. */
export function vote<Label extends string>(
  neighbours: readonly Neighbour<Label>[],
  voteWeightOf: (neighbour: Neighbour<Label>) => number,
): Shares<Label> {
  const votes = new Map<Label, number>();
  for (const neighbour of neighbours) {
    const { label } = neighbour.known;
    votes.set(label, (votes.get(label) ?? 0) + neighbour.similarity * voteWeightOf(neighbour));
  }
  const total = sum([...votes.values()]);
  for (const [label, count] of votes) votes.set(label, count / total);
  return votes;
}

/** Null when nobody voted. A tie goes to the first label. */
export function winner<Label extends string>(shares: Shares<Label>): { label: Label; share: number } | null {
  let best: { label: Label; share: number } | null = null;
  for (const [label, share] of shares) if (share > (best?.share ?? 0)) best = { label, share };
  return best;
}
