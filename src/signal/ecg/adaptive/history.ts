import type { Kernel, KernelList } from '../../dsp/kernel.js';

const NO_PEAKS: readonly number[] = [];

/** One of the kernel's histories, indexed from the signal's start. Samples before that read as zero. */
export class History {
  readonly samples: Float32Array;
  private readonly address: number;
  private readonly foundAddress: number;

  constructor(
    private readonly trace: { readonly kernel: Kernel; readonly origin: number },
    list: KernelList,
  ) {
    this.samples = trace.kernel.samples;
    this.address = trace.kernel.addresses[list];
    this.foundAddress = trace.kernel.addresses.FOUND;
  }

  at(index: number): number {
    return this.samples[this.offsetOf(index)]!;
  }

  /** Where a sample lies in the kernel's samples, until the next step. */
  offsetOf(index: number): number {
    return ((this.address >> 2) + index - this.trace.origin) | 0;
  }

  /** The indices among `count` from `first` on where the magnitude peaks above `limit`. */
  peaks(limit: number, first: number, count: number): readonly number[] {
    const { kernel, origin } = this.trace;
    const foundCount = kernel.calls.findPeaks(this.address, limit, first - origin, first - origin + count);
    if (foundCount === 0) return NO_PEAKS;
    const found: number[] = [];
    for (let i = 0; i < foundCount; i++)
      found.push(origin + (kernel.numbers[(this.foundAddress >> 3) + i]! | 0));
    return found;
  }

  /** Fills `target`, four samples at a time, from a position that may lie between samples. */
  read(position: number, target: Float64Array): Float64Array {
    const { kernel, origin } = this.trace;
    const index = Math.floor(position);
    kernel.calls.readBetween(
      this.address,
      index - origin,
      position - index,
      this.foundAddress,
      target.length,
    );
    for (let i = 0; i < target.length; i++) target[i] = this.samples[(this.foundAddress >> 2) + i]!;
    return target;
  }
}
