import type { LocalSimilarity } from './similarity.js';

/** A feature that is absent was not measured. */
export type Features = Readonly<Partial<Record<string, number>>>;

export interface Case<Label extends string> {
  readonly id: string;
  readonly label: Label;
  readonly features: Features;
}

export interface Neighbour<Label extends string> {
  readonly id: string;
  readonly label: Label;
  readonly similarity: number;
}

interface Column {
  readonly name: string;
  readonly weight: number;
  readonly range: number;
  /** One value a case, NaN where it has none. */
  readonly values: Float64Array;
}

/** Weighted nearest-neighbour retrieval (Begum 2012, equation 1) over a fixed set of cases. */
export class CaseIndex<Label extends string> {
  private readonly columns: Column[];

  constructor(
    private readonly cases: readonly Case<Label>[],
    weights: Features,
    private readonly localSimilarity: LocalSimilarity,
  ) {
    this.columns = Object.entries(weights).flatMap(([name, weight]) => {
      const values = Float64Array.from(cases, (known) => known.features[name] ?? Number.NaN);
      const present = values.filter(Number.isFinite).sort();
      const range = present.at(-1)! - present[0]!;
      // A feature in which no two cases differ cannot tell them apart.
      return weight && range > 0 ? [{ name, weight, range, values }] : [];
    });
  }

  /** The most similar first. Features missing on either side drop out, and the weights are renormalised. */
  nearest(query: Features, count: number): Neighbour<Label>[] {
    const weighted = new Float64Array(this.cases.length);
    const weightSums = new Float64Array(this.cases.length);
    for (const { name, weight, range, values } of this.columns) {
      const wanted = query[name];
      if (wanted === undefined) continue;
      for (let i = 0; i < values.length; i++) {
        if (Number.isNaN(values[i])) continue;
        weighted[i]! += weight * this.localSimilarity(Math.abs(values[i]! - wanted) / range);
        weightSums[i]! += weight;
      }
    }
    const nearest: Neighbour<Label>[] = [];
    this.cases.forEach(({ id, label }, i) => {
      const similarity = weightSums[i] === 0 ? 0 : weighted[i]! / weightSums[i]!;
      if (similarity <= (nearest[count - 1]?.similarity ?? 0)) return;
      const place = nearest.findLastIndex((other) => other.similarity >= similarity) + 1;
      nearest.splice(place, 0, { id, label, similarity });
      if (nearest.length > count) nearest.pop();
    });
    return nearest;
  }
}
