/**
 * Slides `weights` along `signal` from `first` on, and fills `target` with the sums of products. The length
 * of `target` is a multiple of four: working on four sums at once is more than twice as fast, and nearly
 * all the beat detector's arithmetic passes through here.
 */
export function correlate(
  signal: Float64Array,
  first: number,
  weights: Float64Array,
  target: Float64Array,
): void {
  for (let i = 0; i < target.length; i += 4) {
    const start = (first + i) | 0;
    let x0 = signal[start]!;
    let x1 = signal[start + 1]!;
    let x2 = signal[start + 2]!;
    let sum0 = 0;
    let sum1 = 0;
    let sum2 = 0;
    let sum3 = 0;
    for (let k = 0; k < weights.length; k++) {
      const weight = weights[k]!;
      const x3 = signal[start + k + 3]!;
      sum0 += weight * x0;
      sum1 += weight * x1;
      sum2 += weight * x2;
      sum3 += weight * x3;
      x0 = x1;
      x1 = x2;
      x2 = x3;
    }
    target[i] = sum0;
    target[i + 1] = sum1;
    target[i + 2] = sum2;
    target[i + 3] = sum3;
  }
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i]! * b[i]!;
  return total;
}
