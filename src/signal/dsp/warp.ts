export interface Warp {
  /** The sum of squared differences along the best path. */
  readonly cost: number;
  /** For each sample of one signal, the mean place in the other that it is matched with. */
  readonly aToB: Float64Array;
  readonly bToA: Float64Array;
}

let costs = new Float64Array(0);

/** Dynamic time warping of two equally long signals, by at most `reach` samples either way. */
export function warp(a: Float64Array, b: Float64Array, reach: number): Warp {
  const { length } = a;
  // With a border of one, so that the first row and column need no cases of their own.
  const width = length + 1;
  if (costs.length < width ** 2) costs = new Float64Array(width ** 2);
  costs.fill(Infinity, 1, width)[0] = 0;
  for (let i = 1; i <= length; i++) {
    const [first, last] = [Math.max(1, i - reach), Math.min(length, i + reach)];
    const row = i * width;
    costs[row + first - 1] = Infinity;
    if (last < length) costs[row + last + 1] = Infinity;
    for (let j = first; j <= last; j++) {
      const difference = a[i - 1]! - b[j - 1]!;
      const before = Math.min(costs[row - width + j - 1]!, costs[row - width + j]!, costs[row + j - 1]!);
      costs[row + j] = difference * difference + before;
    }
  }

  const [aToB, bToA, aCounts, bCounts] = Array.from({ length: 4 }, () => new Float64Array(length)) as [
    Float64Array,
    Float64Array,
    Float64Array,
    Float64Array,
  ];
  for (let i = length, j = length; i > 0 && j > 0; ) {
    aToB[i - 1]! += (j - 1 - aToB[i - 1]!) / ++aCounts[i - 1]!;
    bToA[j - 1]! += (i - 1 - bToA[j - 1]!) / ++bCounts[j - 1]!;
    const both = costs[(i - 1) * width + j - 1]!;
    const onlyA = costs[(i - 1) * width + j]!;
    const onlyB = costs[i * width + j - 1]!;
    const isDiagonal = both <= Math.min(onlyA, onlyB);
    if (isDiagonal || onlyB < onlyA) j--;
    if (isDiagonal || onlyA <= onlyB) i--;
  }
  return { cost: costs[length * width + length]!, aToB, bToA };
}
