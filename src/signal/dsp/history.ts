import { correlate } from './correlate.js';

/** The latest samples of an endless signal, indexed from its start. Samples before the start read as zero. */
export class History {
  /** The index that the next sample will get. Moving it back takes the last samples away. */
  end = 0;
  /** For loops that cannot afford a copy: see `offsetOf` and `extend`. */
  readonly samples: Float64Array;
  /** The index of `samples[0]`. */
  private origin: number;

  constructor(private readonly keptCount: number) {
    this.samples = new Float64Array(4 * keptCount);
    this.origin = -keptCount;
  }

  /** Takes a block no longer than the number of samples kept. */
  append(block: Float64Array): void {
    const { samples } = this;
    const start = this.extend(block.length);
    for (let i = 0; i < block.length; i++) samples[start + i] = block[i]!;
  }

  /** Makes room for `count` more samples, no more than are kept, and says where in `samples` to write them. */
  extend(count: number): number {
    const used = this.end - this.origin;
    // The last quarter stays unused: after one read past the array's end, V8 makes all later reads slower.
    if (used + count > 3 * this.keptCount) {
      this.samples.copyWithin(0, used - this.keptCount, used);
      this.origin = this.end - this.keptCount;
    }
    this.end += count;
    return this.offsetOf(this.end - count);
  }

  /** Where a sample lies in `samples`, until the next `extend`. */
  offsetOf(index: number): number {
    return (index - this.origin) | 0;
  }

  at(index: number): number {
    return this.samples[index - this.origin]!;
  }

  /** Fills `target` from `first` on. */
  copy(first: number, target: Float64Array): Float64Array {
    const { samples } = this;
    const start = (first - this.origin) | 0;
    for (let i = 0; i < target.length; i++) target[i] = samples[start + i]!;
    return target;
  }

  /** The first index from `first` up to `end` at which the magnitude is above `limit`, or else `end`. */
  nextAbove(limit: number, first: number, end: number): number {
    const { samples, origin } = this;
    const stop = (end - origin) | 0;
    for (let i = (first - origin) | 0; i < stop; i++) if (Math.abs(samples[i]!) > limit) return i + origin;
    return end;
  }

  /** The indices among `count` from `first` on where the magnitude peaks above `limit`. */
  peaks(limit: number, first: number, count: number): number[] {
    const { samples } = this;
    const start = (first - this.origin) | 0;
    const end = (start + count) | 0;
    const found: number[] = [];
    for (let i = start; i < end; i++) {
      const height = Math.abs(samples[i]!);
      if (height > limit && height > Math.abs(samples[i - 1]!) && height >= Math.abs(samples[i + 1]!))
        found.push(i + this.origin);
    }
    return found;
  }

  /** See `correlate`. */
  correlate(first: number, weights: Float64Array, target: Float64Array): void {
    correlate(this.samples, first - this.origin, weights, target);
  }

  /** Fills `target` from a position that may lie between samples, by six-point Lagrange interpolation. */
  read(position: number, target: Float64Array): Float64Array {
    const t = position - Math.floor(position);
    const w0 = ((t + 1) * t * (t - 1) * (t - 2) * (t - 3)) / -120;
    const w1 = ((t + 2) * t * (t - 1) * (t - 2) * (t - 3)) / 24;
    const w2 = ((t + 2) * (t + 1) * (t - 1) * (t - 2) * (t - 3)) / -12;
    const w3 = ((t + 2) * (t + 1) * t * (t - 2) * (t - 3)) / 12;
    const w4 = ((t + 2) * (t + 1) * t * (t - 1) * (t - 3)) / -24;
    const w5 = ((t + 2) * (t + 1) * t * (t - 1) * (t - 2)) / 120;
    const { samples } = this;
    const start = this.offsetOf(Math.floor(position));
    let x0 = samples[start - 2]!;
    let x1 = samples[start - 1]!;
    let x2 = samples[start]!;
    let x3 = samples[start + 1]!;
    let x4 = samples[start + 2]!;
    for (let i = 0; i < target.length; i++) {
      const x5 = samples[start + i + 3]!;
      target[i] = w0 * x0 + w1 * x1 + w2 * x2 + w3 * x3 + w4 * x4 + w5 * x5;
      x0 = x1;
      x1 = x2;
      x2 = x3;
      x3 = x4;
      x4 = x5;
    }
    return target;
  }
}
