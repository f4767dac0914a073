/** Quantiles of the last few values, kept sorted as they come so that asking costs nothing. */
export class RecentValues {
  private readonly byAge: Float64Array;
  private readonly sorted: Float64Array;
  private pushed = 0;

  constructor(capacity: number) {
    this.byAge = new Float64Array(capacity);
    this.sorted = new Float64Array(capacity);
  }

  get count(): number {
    return Math.min(this.pushed, this.byAge.length);
  }

  push(value: number): void {
    const { byAge, sorted } = this;
    const slot = this.pushed % byAge.length;
    // The new value takes the oldest one's place, then sinks or rises to where it belongs.
    let place = 0;
    if (this.pushed < byAge.length) place = this.pushed;
    else while (place < sorted.length - 1 && sorted[place] !== byAge[slot]) place++;
    byAge[slot] = value;
    this.pushed++;
    const last = this.count - 1;
    for (; place > 0 && sorted[place - 1]! > value; place--) sorted[place] = sorted[place - 1]!;
    for (; place < last && sorted[place + 1]! < value; place++) sorted[place] = sorted[place + 1]!;
    sorted[place] = value;
  }

  /** By the nearest rank; 0 while there are no values. */
  quantile(share: number): number {
    return this.sorted[Math.round(share * Math.max(0, this.count - 1))]!;
  }
}
