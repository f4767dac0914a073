import { clamp, sum } from '../../signal/dsp/statistics.js';
import type { LocalSimilarity } from './similarity.js';

/** A feature that is absent was not measured. */
export type Features = Readonly<Partial<Record<string, number>>>;

export interface Case<Label extends string> {
  readonly id: string;
  readonly label: Label;
  /** Cases of one person resemble each other, so learning and evaluation keep people apart. */
  readonly person: string;
  readonly features: Features;
}

export interface Neighbour<Label extends string> {
  readonly known: Case<Label>;
  readonly similarity: number;
}

/** One feature's part in a similarity: over all features, weight times similarity adds up to it. */
export interface FeatureMatch {
  readonly name: string;
  readonly weight: number;
  readonly similarity: number;
}

interface Column {
  readonly name: string;
  readonly weight: number;
  readonly least: number;
  readonly range: number;
  /** One value a case, NaN where it has none. */
  readonly values: Float64Array;
}

/** Weighted nearest-neighbour retrieval (Begum 2012, equation 1) over a fixed set of cases. */
export class CaseIndex<Label extends string> {
  private readonly columns: Column[];
  private readonly weightSums: Float64Array;
  private readonly similarities: Float64Array;
  private lastNearest: number[] = [];

  constructor(
    private readonly cases: readonly Case<Label>[],
    weights: Features,
    private readonly localSimilarity: LocalSimilarity,
    /** Leaves out a feature that a case lacks, which lets a case come nearer by lacking it. */
    private readonly dropsLacking: boolean = false,
  ) {
    this.columns = Object.entries(weights).flatMap(([name, weight]) => {
      if (!weight) return [];
      const values = Float64Array.from(cases, (known) => known.features[name] ?? Number.NaN);
      const present = values.filter(Number.isFinite).sort();
      const range = present.at(-1)! - present[0]!;
      // A feature in which no two cases differ cannot tell them apart.
      return range > 0 ? [{ name, weight, least: present[0]!, range, values }] : [];
    });
    this.weightSums = new Float64Array(cases.length);
    this.similarities = new Float64Array(cases.length);
  }

  /** The most similar first. A feature that the query lacks drops out; for one that a case lacks, see `dropsLacking`. */
  nearest(
    query: Features,
    count: number,
    inScope: (known: Case<Label>) => boolean = () => true,
  ): Neighbour<Label>[] {
    const { cases, similarities } = this;
    this.compareWithAll(query);
    // A query is mostly like the last one, whose neighbours therefore rule out nearly all other cases.
    const earlier = this.lastNearest.filter((i) => inScope(cases[i]!));
    const least = earlier.length < count ? 0 : earlier.reduce((low, i) => Math.min(low, similarities[i]!), 1);
    const nearest: number[] = [];
    for (let i = 0; i < cases.length; i++) {
      const similarity = similarities[i]!;
      if (similarity < least) continue;
      const toBeat = nearest.length < count ? 0 : similarities[nearest[count - 1]!]!;
      if (similarity <= toBeat || !inScope(cases[i]!)) continue;
      let place = Math.min(nearest.length, count - 1);
      for (; place > 0 && similarities[nearest[place - 1]!]! < similarity; place--)
        nearest[place] = nearest[place - 1]!;
      nearest[place] = i;
    }
    this.lastNearest = nearest;
    return nearest.map((i) => ({ known: cases[i]!, similarity: similarities[i]! }));
  }

  /** What makes a case near, the largest part first. */
  explain(query: Features, known: Case<Label>): FeatureMatch[] {
    const asked = this.columns.filter(({ name }) => query[name] !== undefined);
    const shared = asked.filter(({ name }) => known.features[name] !== undefined);
    const totalWeight = sum((this.dropsLacking ? shared : asked).map((column) => column.weight));
    return shared
      .map((column) => {
        const { name, weight, range } = column;
        const distance = Math.abs(known.features[name]! - withinRange(column, query[name]!));
        return { name, weight: weight / totalWeight, similarity: this.localSimilarity(distance / range) };
      })
      .sort((a, b) => b.weight * b.similarity - a.weight * a.similarity);
  }

  private compareWithAll(query: Features): void {
    const { localSimilarity, dropsLacking } = this;
    const similarities = this.similarities.fill(0);
    const weightSums = this.weightSums.fill(0);
    for (const column of this.columns) {
      const { name, weight, range, values } = column;
      if (query[name] === undefined) continue;
      const wanted = withinRange(column, query[name]);
      for (let i = 0; i < values.length; i++) {
        const isLacking = Number.isNaN(values[i]);
        if (!isLacking) similarities[i]! += weight * localSimilarity(Math.abs(values[i]! - wanted) / range);
        if (!isLacking || !dropsLacking) weightSums[i]! += weight;
      }
    }
    for (let i = 0; i < similarities.length; i++) if (weightSums[i] !== 0) similarities[i]! /= weightSums[i]!;
  }
}

/** A value far beyond the library would be equally unlike every case, and so say nothing. It is the extreme. */
function withinRange({ least, range }: Column, value: number): number {
  return clamp(value, least, least + range);
}
