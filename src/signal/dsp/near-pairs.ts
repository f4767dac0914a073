/** Vectors are taken this many 32-bit words at a time, so that the tables stay in the cache. */
const BLOCK_WORDS = 16;
const BLOCK = 32 * BLOCK_WORDS;

interface Axis {
  /** The vectors in order of this coordinate. */
  readonly order: Int32Array;
  /** For each vector, the range [first, end) of `order` that lies within the tolerance of it. */
  readonly firsts: Int32Array;
  readonly ends: Int32Array;
  /** For each place in `order`, the offset in `prefixes` of a bit set: the block's vectors before that place. */
  readonly offsets: Int32Array;
  readonly prefixes: Int32Array;
}

/**
 * Counts the pairs of vectors that differ by at most `tolerance` in every coordinate. Along one axis, a
 * vector's near ones are a range in sorted order, and so the difference of two prefix sets. Intersecting
 * those as bits compares 32 pairs at once, in a time that does not depend on the data.
 */
export function countNearPairs(coordinates: readonly Float64Array[], tolerance: number): number {
  const count = coordinates[0]!.length;
  const axes = coordinates.map((values) => axisOf(values, tolerance));
  const near = new Int32Array(BLOCK_WORDS);
  let [within, across] = [0, 0];
  for (let start = 0; start < count; start += BLOCK) {
    for (const axis of axes) fillPrefixes(axis, start);
    for (let vector = start; vector < count; vector++) {
      const found = countNear(axes, vector, near);
      if (vector < start + BLOCK) within += found - 1;
      else across += found;
    }
  }
  return within / 2 + across;
}

function axisOf(values: Float64Array, tolerance: number): Axis {
  const { length } = values;
  const order = Int32Array.from(values.keys()).sort((a, b) => values[a]! - values[b]!);
  const [firsts, ends] = [new Int32Array(length), new Int32Array(length)];
  let [first, end] = [0, 0];
  for (const vector of order) {
    while (values[vector]! - values[order[first]!]! > tolerance) first++;
    while (end < length && values[order[end]!]! - values[vector]! <= tolerance) end++;
    firsts[vector] = first;
    ends[vector] = end;
  }
  return {
    order,
    firsts,
    ends,
    offsets: new Int32Array(length + 1),
    prefixes: new Int32Array((BLOCK + 1) * BLOCK_WORDS),
  };
}

function fillPrefixes({ order, offsets, prefixes }: Axis, start: number): void {
  let offset = 0;
  for (let place = 0; place < order.length; place++) {
    const member = order[place]! - start;
    if (member >= 0 && member < BLOCK) {
      prefixes.copyWithin(offset + BLOCK_WORDS, offset, offset + BLOCK_WORDS);
      offset += BLOCK_WORDS;
      prefixes[offset + (member >> 5)]! |= 1 << (member & 31);
    }
    offsets[place + 1] = offset;
  }
}

function countNear(axes: readonly Axis[], vector: number, near: Int32Array): number {
  for (let word = 0; word < BLOCK_WORDS; word++) near[word] = -1;
  for (const { firsts, ends, offsets, prefixes } of axes) {
    const below = offsets[firsts[vector]!]!;
    const upTo = offsets[ends[vector]!]!;
    let any = 0;
    for (let word = 0; word < BLOCK_WORDS; word++) {
      near[word]! &= prefixes[upTo + word]! ^ prefixes[below + word]!;
      any |= near[word]!;
    }
    if (any === 0) return 0;
  }
  let found = 0;
  for (let word = 0; word < BLOCK_WORDS; word++) found += bitCount(near[word]!);
  return found;
}

function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
