import { Biquad } from '../../dsp/biquad.js';
import { RecentValues } from '../../dsp/recent-values.js';
import { catmullRom } from '../../dsp/spline.js';
import { sum } from '../../dsp/statistics.js';
import { STEP, WORK_RATE_HZ } from './clock.js';

const WANDER_HZ = 1;
/** No converter gives a value this large, so it marks a missing sample. Its square still fits a float. */
const LARGEST_SAMPLE = 1e30;
const LOW_PASS_HZ = 40;
const HUM_FILTER = { cornerShare: 0.85, q: 1.2 };
/** Where a QRS complex has most of its power, and so the frequency whose delay counts. */
const QRS_HZ = 15;
/** A hole shorter than this can neither hide a beat nor move one by much. */
const LONGEST_BRIDGED_S = 0.011;

/** Interpolation looks at this many samples, so as many are carried over from step to step. */
const CARRIED = 4;
/** Enough steps to include the beat that is being decided. */
const COUNT_SIZE_STEPS = 5;

/** Takes out offset and mains hum, fills holes, and resamples to the working rate, one step at a time. */
export class Conditioner {
  /** Index of the last input sample read. */
  inputIndex = -1;
  /** Whether samples were lost in the step being filled. */
  hasGap = false;
  /** How far the filters, and the one sample that interpolation waits for, delay a QRS complex. */
  readonly delayS: number;

  private readonly filters: readonly [Biquad, Biquad, Biquad];
  private readonly inputsPerOutput: number;
  private readonly input: Float64Array;
  private readonly output = new Float64Array(STEP);
  private inputCount = CARRIED;
  private outputIndex = 0;
  /** A leaky sum of the input's differences: a high-pass filter that removes any offset without a transient. */
  private level = 0;
  private readonly leak: number;
  private held = 0;
  private missingCount: number;
  private moveCount = 0;
  private travel = 0;
  private readonly countSizes = new RecentValues(COUNT_SIZE_STEPS);

  constructor(private readonly rateHz: number) {
    const lowPass = Biquad.lowPass(Math.min(LOW_PASS_HZ, 0.4 * rateHz), rateHz);
    this.filters = [humFilter(50, rateHz), humFilter(60, rateHz), lowPass];
    this.delayS = (1 + sum(this.filters.map((filter) => filter.lagSamples(QRS_HZ / rateHz)))) / rateHz;
    this.inputsPerOutput = rateHz / WORK_RATE_HZ;
    this.input = new Float64Array(CARRIED + Math.ceil(STEP * this.inputsPerOutput) + 1);
    this.leak = Math.exp((-2 * Math.PI * WANDER_HZ) / rateHz);
    this.missingCount = Math.ceil(rateHz);
  }

  /** The size of one ADC count, estimated when the signal mostly stands still. Otherwise 0. */
  get countSize(): number {
    return this.countSizes.quantile(0);
  }

  /** How many more input samples complete the step. */
  get wantedCount(): number {
    return Math.ceil((this.outputIndex + STEP - 1) * this.inputsPerOutput) - this.inputIndex;
  }

  /** Takes `count` samples from `first` on, no more than are wanted. */
  read(samples: Float64Array, first: number, count: number): void {
    const { input, inputCount, leak } = this;
    const longestBridged = Math.floor(LONGEST_BRIDGED_S * this.rateHz);
    let { level, held, missingCount, moveCount, travel } = this;
    for (let i = 0; i < count; i++) {
      const sample = samples[first + i]!;
      if (Math.abs(sample) < LARGEST_SAMPLE) {
        // After a gap the signal goes on from where it was: a step would ring like a beat.
        const rise = missingCount <= longestBridged ? sample - held : 0;
        level += rise;
        travel += Math.abs(rise);
        moveCount += Number(rise !== 0);
        missingCount = 0;
        held = sample;
      } else if (++missingCount > longestBridged) {
        this.hasGap = true;
      }
      level *= leak;
      input[inputCount + i] = level;
    }
    this.level = level;
    this.held = held;
    this.missingCount = missingCount;
    this.moveCount = moveCount;
    this.travel = travel;
    this.inputCount += count;
    this.inputIndex += count;
  }

  /** Returns the completed step, valid until the next one. */
  takeStep(): Float64Array {
    const { input, inputCount, output, inputsPerOutput } = this;
    Biquad.runInSeries(this.filters, input, CARRIED, inputCount);
    // Counted from the first of the four samples that the interpolation uses.
    const firstPosition = this.outputIndex * inputsPerOutput - this.inputIndex + inputCount - 3;
    const lastFirst = inputCount - CARRIED;
    for (let i = 0; i < STEP; i++) {
      const position = firstPosition + i * inputsPerOutput;
      const first = Math.min(position | 0, lastFirst);
      output[i] = catmullRom(
        input[first]!,
        input[first + 1]!,
        input[first + 2]!,
        input[first + 3]!,
        position - first,
      );
    }
    for (let i = 0; i < CARRIED; i++) input[i] = input[lastFirst + i]!;
    if (this.moveCount > 0)
      this.countSizes.push(2 * this.moveCount < lastFirst ? this.travel / this.moveCount : 0);
    this.moveCount = 0;
    this.travel = 0;
    this.inputCount = CARRIED;
    this.outputIndex += STEP;
    this.hasGap = false;
    return output;
  }
}

/** At a low sample rate, hum is aliased to another frequency, so the null is placed there. */
function humFilter(mainsHz: number, rateHz: number): Biquad {
  const foldedHz = Math.abs(mainsHz - rateHz * Math.round(mainsHz / rateHz));
  return Biquad.lowPassWithNull(HUM_FILTER.cornerShare * foldedHz, foldedHz, rateHz, HUM_FILTER.q);
}
