/** Quantiles of the last few values, kept sorted as they come so that asking costs nothing. */
export class RecentValues {
  private readonly byAge: Float64Array;
  private readonly sorted: Float64Array;
  private count = 0;
  private oldest = 0;

  constructor(capacity: number) {
    this.byAge = new Float64Array(capacity);
    this.sorted = new Float64Array(capacity);
  }

  push(value: number): void {
    const { byAge, sorted, oldest } = this;
    // The new value takes the oldest one's place, then sinks or rises to where it belongs.
    let place = 0;
    if (this.count < byAge.length) place = this.count++;
    else
      for (const leaving = byAge[oldest]; place < sorted.length - 1 && sorted[place] !== leaving; ) place++;
    byAge[oldest] = value;
    this.oldest = oldest + 1 < byAge.length ? oldest + 1 : 0;
    const last = this.count - 1;
    for (; place > 0 && sorted[place - 1]! > value; place--) sorted[place] = sorted[place - 1]!;
    for (; place < last && sorted[place + 1]! < value; place++) sorted[place] = sorted[place + 1]!;
    sorted[place] = value;
  }

  /** By the nearest rank; 0 while there are no values. */
  quantile(share: number): number {
    return this.sorted[(share * Math.max(0, this.count - 1) + 0.5) | 0]!;
  }
}
