import { type Candidate, isOddShaped } from './candidates.js';
import type { Template } from './template.js';

/** The likeness to the template that makes a beat familiar. Less will do on time, if the noise is bearable. */
export const FAMILIAR = { evidence: 8, evidenceOnTime: 5, bearableSignalToNoise: 0.7 };
/** Noise does not stand out this far from other noise. */
const PROMINENT = 6;
/** A template that is blunter than any QRS, or does not rise above its surroundings, is a sway or a hum. */
const LEAST_SHARPNESS = 0.04;
const LEAST_CONTRAST = 1.4;
/** Credit runs from 0 to 1, and each beat moves it by a share of the way. */
const GAIN_SHARE = 0.09;
const UNMISTAKABLE = { evidence: 17, gainShare: 0.4 };
const UNPROVEN = { creditNeeded: 0.7, lossShare: 0.2 };
const PROVEN = { creditNeeded: 0.36, lossShare: 0.12 };
const VOUCHED_CREDIT = 0.78;
const CREDIT_TO_PROVE = 0.85;
/** Good beats less bad ones. A proof lapses when they are used up, so a lucky run in noise does not last. */
const BALANCE = { toProve: 15, loss: 2, most: 2000 };

/**
 * A template's track record. Noise can fake one good beat, but not a run of them in rhythm, so a beat is
 * trusted only when it is sound itself and most of those before it were.
 */
export class Trust {
  /** Whether the template has had a convincing run. A proven one is kept through noise. */
  proven = false;
  private credit = 0;
  private balance = 0;

  constructor(private readonly template: Template) {}

  get isEarned(): boolean {
    return this.credit > (this.proven ? PROVEN : UNPROVEN).creditNeeded;
  }

  /** Credit in advance, for a template whose matches are plainly the heartbeats. */
  vouch(): void {
    this.credit = Math.max(this.credit, VOUCHED_CREDIT);
  }

  /** Books a beat, and says whether it is trusted. */
  judge(candidate: Candidate, onTime: boolean, isKnownOddShape: boolean): boolean {
    const { template } = this;
    const { shapeEvidence, prominence } = candidate;
    const lenient = onTime && template.signalToNoise > FAMILIAR.bearableSignalToNoise;
    const familiar =
      !isOddShaped(candidate) && shapeEvidence > (lenient ? FAMILIAR.evidenceOnTime : FAMILIAR.evidence);
    const prominent = prominence > PROMINENT;
    const sound = familiar || (prominent && isKnownOddShape);
    const plausible =
      this.proven || (template.sharpness > LEAST_SHARPNESS && template.contrast > LEAST_CONTRAST);

    if (plausible && familiar && (onTime || prominent))
      this.gain(prominent && shapeEvidence > UNMISTAKABLE.evidence);
    else if (!prominent && !(this.proven && sound)) this.lose();
    return plausible && sound && this.isEarned;
  }

  private gain(unmistakable: boolean): void {
    this.credit += (unmistakable ? UNMISTAKABLE.gainShare : GAIN_SHARE) * (1 - this.credit);
    this.balance = Math.min(BALANCE.most, this.balance + 1);
    if (this.balance >= BALANCE.toProve && this.credit > CREDIT_TO_PROVE) this.proven = true;
  }

  private lose(): void {
    this.credit *= 1 - (this.proven ? PROVEN : UNPROVEN).lossShare;
    this.balance = Math.max(0, this.balance - BALANCE.loss);
    if (this.balance === 0) this.proven = false;
  }
}
