const BLOCK_SAMPLES = 1 << 16;

/** A gap as NaN samples, in blocks so that a long one takes no more memory than a short one. */
export function* missingSamples(count: number): Generator<Float64Array> {
  for (let left = count; left > 0; left -= BLOCK_SAMPLES) {
    yield new Float64Array(Math.min(left, BLOCK_SAMPLES)).fill(Number.NaN);
  }
}
