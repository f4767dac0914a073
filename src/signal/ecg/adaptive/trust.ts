import { type Candidate, isOddShaped } from './candidates.js';
import type { Template } from './template.js';

/** The evidence for a good match. A beat that is on time needs less, unless the noise is too strong. */
export const GOOD_MATCH = { evidence: 8, evidenceOnTime: 5, leastSignalToNoise: 0.7 };
/** Noise alone does not reach this prominence. */
const PROMINENT = 6;
/** A template that is blunter than any QRS, or no higher than its surroundings, is baseline wander or hum. */
const LEAST_SHARPNESS = 0.04;
const LEAST_CONTRAST = 1.4;
/** Confidence runs from 0 to 1. Each beat moves it by a share of the distance to 1 or to 0. */
const GAIN_SHARE = 0.09;
const STRONG_MATCH = { evidence: 17, gainShare: 0.4 };
const UNCONFIRMED = { confidenceNeeded: 0.7, lossShare: 0.2 };
const CONFIRMED = { confidenceNeeded: 0.36, lossShare: 0.12 };
const RAISED_CONFIDENCE = 0.78;
const CONFIDENCE_TO_CONFIRM = 0.85;
/**
 * Good beats minus bad ones. At zero the confirmation lapses, so that one gained by chance in noise does not
 * last.
 */
const BALANCE = { toConfirm: 15, loss: 2, most: 2000 };

/** A running mean of the beats' evidence. The cap keeps one fine beat from vouching for many. */
const CLEAR_RUN = { newShare: 0.2, mostEvidence: 18, leastMean: 8.2 };

/**
 * Confidence in a template. Noise can imitate one good beat, but not a run of them in rhythm, so a beat is
 * trusted only if it is good itself and most of those before it were.
 */
export class Trust {
  /** Whether the template has had a long run of good beats. A confirmed template is kept through noise. */
  confirmed = false;
  private confidence = 0;
  private balance = 0;
  private meanEvidence = 0;

  constructor(private readonly template: Template) {}

  get isConfident(): boolean {
    return this.confidence > (this.confirmed ? CONFIRMED : UNCONFIRMED).confidenceNeeded;
  }

  /** Fibrillation and runs of ectopic beats lower the confidence as noise does, but not the evidence. */
  get isInClearRun(): boolean {
    return this.isPlausible && this.meanEvidence > CLEAR_RUN.leastMean;
  }

  private get isPlausible(): boolean {
    const { template } = this;
    return this.confirmed || (template.sharpness > LEAST_SHARPNESS && template.contrast > LEAST_CONTRAST);
  }

  /**
   * For a template whose matches are clearly the heartbeats, so that it is trusted without a run of good
   * beats.
   */
  raiseConfidence(): void {
    this.confidence = Math.max(this.confidence, RAISED_CONFIDENCE);
  }

  /** Updates the confidence with a beat, and returns whether that beat is trusted. */
  judge(candidate: Candidate, onTime: boolean, isKnownOddShape: boolean): boolean {
    const { template } = this;
    const { shapeEvidence, prominence } = candidate;
    const lenient = onTime && template.signalToNoise > GOOD_MATCH.leastSignalToNoise;
    const matchesWell =
      !isOddShaped(candidate) && shapeEvidence > (lenient ? GOOD_MATCH.evidenceOnTime : GOOD_MATCH.evidence);
    const prominent = prominence > PROMINENT;
    const sound = matchesWell || (prominent && isKnownOddShape);
    const plausible = this.isPlausible;
    const evidence = Math.min(candidate.evidence, CLEAR_RUN.mostEvidence);
    this.meanEvidence += CLEAR_RUN.newShare * (evidence - this.meanEvidence);

    if (plausible && matchesWell && (onTime || prominent))
      this.gain(prominent && shapeEvidence > STRONG_MATCH.evidence);
    else if (!prominent && !(this.confirmed && sound)) this.lose();
    return plausible && sound && this.isConfident;
  }

  private gain(isStrongMatch: boolean): void {
    this.confidence += (isStrongMatch ? STRONG_MATCH.gainShare : GAIN_SHARE) * (1 - this.confidence);
    this.balance = Math.min(BALANCE.most, this.balance + 1);
    if (this.balance >= BALANCE.toConfirm && this.confidence > CONFIDENCE_TO_CONFIRM) this.confirmed = true;
  }

  private lose(): void {
    this.confidence *= 1 - (this.confirmed ? CONFIRMED : UNCONFIRMED).lossShare;
    this.balance = Math.max(0, this.balance - BALANCE.loss);
    if (this.balance === 0) this.confirmed = false;
  }
}
