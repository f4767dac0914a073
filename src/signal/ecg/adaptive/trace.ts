import { Biquad } from '../../dsp/biquad.js';
import { History } from '../../dsp/history.js';
import { RecentValues } from '../../dsp/recent-values.js';
import { STEP, samplesIn, WORK_RATE_HZ } from './clock.js';
import { WHITENER_FRAME, Whitener } from './whitener.js';

const KEPT = samplesIn(10);
/** The conditioner has already cut what lies above the QRS band. */
const QRS_FROM_HZ = 8.4;
const ENVELOPE_HZ = 5;
/** How far the envelope's peak trails the R peak. */
export const ENVELOPE_LAG = samplesIn(0.06);

const HALF_STEP = STEP / 2;
/** The noise level is a quantile over the last few steps. */
const WHITENED_NOISE = { steps: 6, quantile: 0.75 };
const ENVELOPE_NOISE = { steps: 10, quantile: 0.65 };

/** The last seconds of conditioned ECG, seen three ways. */
export class Trace {
  /** The ECG without its baseline wander. */
  readonly wave = new History(KEPT);
  /** The wave with the background's spectrum flattened: where the template is sought. */
  readonly whitened = new History(KEPT);
  /** Smoothed power in the QRS band: where beats of any other shape show. */
  readonly envelope = new History(KEPT);
  readonly whitener = new Whitener();

  private readonly qrsBand = Biquad.highPass(QRS_FROM_HZ, WORK_RATE_HZ);
  private readonly smoother = Biquad.lowPass(ENVELOPE_HZ, WORK_RATE_HZ, 0.5);
  private readonly whitenedLevels = new RecentValues(WHITENED_NOISE.steps);
  private readonly envelopeLevels = new RecentValues(ENVELOPE_NOISE.steps);

  get end(): number {
    return this.wave.end;
  }

  get whitenedNoise(): number {
    return this.whitenedLevels.quantile(WHITENED_NOISE.quantile);
  }

  get envelopeNoise(): number {
    return this.envelopeLevels.quantile(ENVELOPE_NOISE.quantile);
  }

  /** The quietest that the envelope has been of late, even where tall T waves fill most of a cycle. */
  get envelopeFloor(): number {
    return this.envelopeLevels.quantile(0);
  }

  append(step: Float64Array): void {
    const { wave, whitened, whitener } = this;
    wave.append(step);
    this.extendEnvelope(step);
    if (this.end % WHITENER_FRAME === 0) {
      whitener.adapt(wave);
      // The next scan reaches back a step, and all that it sees must have passed the same filter.
      whitened.end -= STEP;
    }
    const count = this.end - whitened.end;
    whitener.apply(
      wave.samples,
      wave.offsetOf(whitened.end),
      count,
      whitened.samples,
      whitened.extend(count),
    );
    this.measureNoise();
  }

  private extendEnvelope(step: Float64Array): void {
    const { envelope, qrsBand, smoother } = this;
    const start = envelope.extend(STEP);
    for (let i = 0; i < STEP; i++) envelope.samples[start + i] = smoother.next(qrsBand.next(step[i]!) ** 2);
  }

  /** Looks at the quieter half of the step: even at 200 bpm, one half holds no QRS. */
  private measureNoise(): void {
    const { whitened, envelope } = this;
    const whitenedAt = whitened.offsetOf(this.end - STEP);
    const envelopeAt = envelope.offsetOf(this.end - STEP);
    let whitenedEarly = 0;
    let whitenedLate = 0;
    let envelopeEarly = 0;
    let envelopeLate = 0;
    for (let early = 0, late = HALF_STEP; early < HALF_STEP; early++, late++) {
      whitenedEarly += whitened.samples[whitenedAt + early]! ** 2;
      whitenedLate += whitened.samples[whitenedAt + late]! ** 2;
      envelopeEarly += envelope.samples[envelopeAt + early]!;
      envelopeLate += envelope.samples[envelopeAt + late]!;
    }
    this.whitenedLevels.push(Math.min(whitenedEarly, whitenedLate) / HALF_STEP);
    this.envelopeLevels.push(Math.min(envelopeEarly, envelopeLate) / HALF_STEP);
  }
}
