import type { Case, CaseIndex, FeatureMatch, Features, Neighbour } from './retrieval.js';
import { classBalance, type Shares, vote, winner } from './vote.js';

export interface NearCase<Label extends string> {
  readonly id: string;
  readonly label: Label;
  readonly similarity: number;
  readonly features: readonly FeatureMatch[];
}

export interface Classification<Label extends string> {
  /** Null when no case is comparable. */
  readonly label: Label | null;
  /** The winning share of the vote. */
  readonly confidence: number | null;
  readonly neighbours: readonly NearCase<Label>[];
}

/** How many votes a case has, where that is not one. */
export type VotesOf<Label extends string> = (known: Case<Label>) => number;

/** Retrieves the k nearest of the `voters`, which are some or all of the indexed cases, and lets them vote. */
export class Knn<Label extends string> {
  private readonly voters: ReadonlySet<Case<Label>>;
  private readonly balance: (known: Case<Label>) => number;

  constructor(
    private readonly index: CaseIndex<Label>,
    voters: readonly Case<Label>[],
    private readonly k: number,
  ) {
    this.voters = new Set(voters);
    this.balance = classBalance(voters);
  }

  /** `without` leaves out the case that is being scored. */
  shares(
    query: Features,
    { without, votesOf }: { without?: Case<Label>; votesOf?: VotesOf<Label> },
  ): Shares<Label> {
    return this.vote(this.nearest(query, without), votesOf);
  }

  /** The winner with the cases behind it, and what made each of them near. */
  classify(query: Features, votesOf?: VotesOf<Label>): Classification<Label> {
    const neighbours = this.nearest(query);
    const best = winner(this.vote(neighbours, votesOf));
    return {
      label: best?.label ?? null,
      confidence: best?.share ?? null,
      neighbours: neighbours.map(({ known, similarity }) => ({
        id: known.id,
        label: known.label,
        similarity,
        features: this.index.explain(query, known),
      })),
    };
  }

  private nearest(query: Features, without?: Case<Label>): Neighbour<Label>[] {
    return this.index.nearest(query, this.k, (known) => known !== without && this.voters.has(known));
  }

  private vote(neighbours: readonly Neighbour<Label>[], votesOf?: VotesOf<Label>): Shares<Label> {
    return vote(neighbours, ({ known }) => this.balance(known) * (votesOf?.(known) ?? 1));
  }
}

/** Among cases of one label, the nearest has that label whatever the query is like. So none of them may vote. */
export function ifLabelsDiffer<Label extends string>(cases: readonly Case<Label>[]): readonly Case<Label>[] {
  return cases.some(({ label }) => label !== cases[0]!.label) ? cases : [];
}
