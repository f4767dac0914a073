import { Biquad } from '../../dsp/biquad.js';
import type { Kernel } from '../../dsp/kernel.js';
import { STEP } from '../../kernel/sizes.js';
import { samplesIn, WORK_RATE_HZ } from './clock.js';
import { History } from './history.js';

/** The conditioner has already cut what lies above the QRS band. */
const QRS_FROM_HZ = 8.4;
const ENVELOPE_HZ = 5;
/** How far the envelope's peak trails the R peak. */
export const ENVELOPE_LAG = samplesIn(0.06);

/** The last eight seconds of conditioned ECG, seen three ways. They lie in the kernel's memory. */
export class Trace {
  /** The index that the next sample will get. */
  end = 0;
  /** The index of the sample at the kernel's place 0. */
  origin = 0;
  /** The numbers of the template that the kernel holds now, which go back there when another takes its place. */
  heldTemplate: number[] | null = null;
  /** The ECG without its baseline wander. */
  readonly wave: History;
  /** The wave with the background's spectrum flattened: where the template is sought. */
  readonly whitened: History;
  /** Smoothed power in the QRS band: where beats of any other shape show. */
  readonly envelope: History;

  constructor(readonly kernel: Kernel) {
    this.wave = new History(this, 'WAVE');
    this.whitened = new History(this, 'WHITENED');
    this.envelope = new History(this, 'ENVELOPE');
    const filters = [
      Biquad.highPass(QRS_FROM_HZ, WORK_RATE_HZ),
      Biquad.lowPass(ENVELOPE_HZ, WORK_RATE_HZ, 0.5),
    ];
    for (const [i, { b0, a1, a2 }] of filters.entries()) kernel.calls.setEnvelopeFilter(i, b0, a1, a2);
    kernel.calls.startTrace();
  }

  /** For each step that the conditioner has added to the wave. */
  follow(): void {
    this.end += STEP;
    this.origin = this.end - this.kernel.calls.traceStep();
  }
}
