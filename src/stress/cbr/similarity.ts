/**
 * The local similarity functions of Begum 2012. Both take the distance between two values as a share of the
 * feature's range over the library, and give 1 for equal values and 0 for unrelated ones.
 */
export type LocalSimilarity = (distanceShare: number) => number;

/** Equation 2. As printed it divides by the pair's own range, which would always give 0. */
export const euclideanSimilarity: LocalSimilarity = (distanceShare) => Math.max(0, 1 - distanceShare);

/**
 * Equation 4: the overlap of two triangles, one centred on each value, over a triangle's area. The width
 * follows the feature's range and not the value, so zero and negative values need no special case.
 */
export function fuzzySimilarity(widthShare: number): LocalSimilarity {
  return (distanceShare) => Math.max(0, 1 - distanceShare / widthShare) ** 2;
}
