import type { Kernel } from '../../dsp/kernel.js';
import { INCOMING_LENGTH, STEP } from '../../kernel/sizes.js';
import { WORK_RATE_HZ } from './clock.js';
import { resamplingFilter } from './resampling-filter.js';

/** A hole shorter than this can neither hide a beat nor move one by much. */
const LONGEST_BRIDGED_S = 0.011;

/** Feeds the kernel, which filters and resamples the input one step at a time. */
export class Conditioner {
  /** Index of the last input sample read. */
  inputIndex = -1;
  readonly delayS: number;

  private readonly inputsPerOutput: number;
  private outputIndex = 0;

  constructor(
    private readonly kernel: Kernel,
    rateHz: number,
  ) {
    const { taps, tapCount, phaseBits, leak, delayS } = resamplingFilter(rateHz);
    this.delayS = delayS;
    this.inputsPerOutput = rateHz / WORK_RATE_HZ;
    kernel.samples.set(taps, kernel.addresses.TAPS >> 2);
    const longestBridged = Math.floor(LONGEST_BRIDGED_S * rateHz);
    kernel.calls.startConditioner(this.inputsPerOutput, leak, phaseBits, tapCount, longestBridged);
  }

  /** The size of one ADC count, estimated when the signal mostly stands still. Otherwise 0. */
  get countSize(): number {
    return this.kernel.calls.countSize();
  }

  /** Calls `onStep` after each step that it has added to the wave, with whether samples were lost in it. */
  read(samples: Float64Array, onStep: (hasGap: boolean) => void): void {
    const { calls, numbers, addresses } = this.kernel;
    for (let start = 0; start < samples.length; start += INCOMING_LENGTH) {
      const incoming = samples.subarray(start, start + INCOMING_LENGTH);
      numbers.set(incoming, addresses.INCOMING >> 3);
      for (let first = 0; first < incoming.length; ) {
        const wantedCount = Math.ceil((this.outputIndex + STEP - 1) * this.inputsPerOutput) - this.inputIndex;
        const count = Math.min(wantedCount, incoming.length - first) | 0;
        calls.condition(first, count);
        first += count;
        this.inputIndex += count;
        if (count < wantedCount) break;
        const hasGap = calls.resampleStep(this.inputIndex - this.outputIndex * this.inputsPerOutput) === 1;
        this.outputIndex += STEP;
        onStep(hasGap);
      }
    }
  }
}
