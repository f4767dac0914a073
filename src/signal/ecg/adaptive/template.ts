import type { KernelCalls } from '../../dsp/kernel.js';
import { dot } from '../../dsp/statistics.js';
import { BEFORE, LENGTH, RAW_BEFORE, RAW_LENGTH, TEMPLATE_LENGTH } from '../../kernel/sizes.js';
import { ENVELOPE_LAG, type Trace } from './trace.js';

/** How far past a position the signal must be known to look for a match there, interpolation included. */
export const MATCH_REACH = LENGTH - BEFORE + 5;

/** The least share that a new beat gets in the running average. */
const LEARNING_SHARE = 0.03;
/** From this many beats on, the R peak moves only to a clearly taller peak. */
const SETTLED_BEAT_COUNT = 4;

export interface Match {
  /** Where the template's centre fits best, between samples. */
  readonly position: number;
  /** Log odds that this is the template in noise and not noise alone. */
  readonly evidence: number;
}

/** Made of fractions first, so that V8 stores it and its copies as floats from the start. */
const NEW_TEMPLATE = Array.from({ length: TEMPLATE_LENGTH }, () => 0.5).fill(0);
const NO_MATCHES: readonly Match[] = [];

/** The running average of this driver's QRS complex, whose matched filter runs in the kernel. */
export class Template {
  beatCount = 0;
  /** The usual height of the envelope at these beats. */
  envelopeHeight = 0;
  /** From the template's centre to its R peak. */
  peakOffset = 0;
  /** Its numbers, while the kernel holds another template. A typed array would take longer to make than to use. */
  private readonly saved: number[] = NEW_TEMPLATE.slice();

  constructor(private readonly trace: Trace) {}

  /** The power of the whitened template over that of the noise. */
  get signalToNoise(): number {
    const calls = this.hold();
    return calls.templateEnergy() / (LENGTH * calls.whitenedNoise());
  }

  /** The envelope at these beats over the envelope between them. */
  get contrast(): number {
    return this.envelopeHeight / this.trace.kernel.calls.envelopeFloor();
  }

  /**
   * The greatest curvature near the R peak, divided by the height: 0.1 or more for a QRS, near 0 for a slow
   * wave.
   */
  get sharpness(): number {
    this.hold();
    const shape = this.trace.kernel.template;
    let bend = 0;
    for (let i = RAW_BEFORE - BEFORE; i <= RAW_BEFORE + BEFORE; i++) {
      bend = Math.max(bend, Math.abs(shape[i - 1]! - 2 * shape[i]! + shape[i + 1]!));
    }
    return bend / this.height;
  }

  /** From trough to crest, in the signal's unit. */
  get height(): number {
    this.hold();
    const shape = this.trace.kernel.template;
    let lowest = Infinity;
    let highest = -Infinity;
    for (let i = 0; i < RAW_LENGTH; i++) {
      const value = shape[i]!;
      if (value < lowest) lowest = value;
      if (value > highest) highest = value;
    }
    return highest - lowest;
  }

  /** The correlation of two whitened shapes, whatever their sizes. */
  likenessTo(other: Template): number {
    const [own, others] = [this.whitened(), other.whitened()];
    return dot(own, others) / Math.sqrt(dot(own, own) * dot(others, others));
  }

  learn(position: number): void {
    const { trace } = this;
    const share = Math.max(LEARNING_SHARE, 1 / ++this.beatCount);
    const index = Math.floor(position);
    const isSettled = this.beatCount >= SETTLED_BEAT_COUNT ? 1 : 0;
    this.peakOffset = this.hold().learnBeat(index - trace.origin, position - index, share, isSettled);
    this.envelopeHeight +=
      share * (trace.envelope.at(Math.round(position) + ENVELOPE_LAG) - this.envelopeHeight);
  }

  /** Finds the matches centred from `first` up to `end`. */
  scan(first: number, end: number, leastEvidence: number): readonly Match[] {
    const { kernel, origin } = this.trace;
    const count = this.hold().scan(first - origin, end - origin, leastEvidence);
    if (count === 0) return NO_MATCHES;
    const matches: Match[] = [];
    for (let i = kernel.addresses.FOUND >> 3; matches.length < count; i += 2)
      matches.push({ position: origin + kernel.numbers[i]!, evidence: kernel.numbers[i + 1]! });
    return matches;
  }

  private whitened(): Float64Array {
    this.hold().whitenTemplate();
    return Float64Array.from(this.trace.kernel.template.subarray(RAW_LENGTH, RAW_LENGTH + LENGTH));
  }

  /** Makes this the template that the kernel works on. */
  private hold(): KernelCalls {
    const { trace, saved } = this;
    const { heldTemplate, kernel } = trace;
    if (heldTemplate !== saved) {
      for (let i = 0; i < TEMPLATE_LENGTH; i++) {
        if (heldTemplate) heldTemplate[i] = kernel.template[i]!;
        kernel.template[i] = saved[i]!;
      }
      trace.heldTemplate = saved;
    }
    return kernel.calls;
  }
}
