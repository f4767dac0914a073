import type { AlertLevel } from '../../../base/names.js';
import type { Settings } from '../../../base/settings/schema.js';
import type { Verdict } from '../classifier/classifier.js';

/** Stress is easing when the confidence in it is this far below the episode's average. */
const EASING_CONFIDENCE_DROP = 0.1;

/** How long stress has lasted. An unknown state stops its clocks: it neither feeds an episode nor ends one. */
export class StressEpisode {
  /** Time in the high state, less the time spent below it since. */
  private highS = 0;
  private unbrokenHighS = 0;
  private calmS = 0;
  private meanConfidence = 0;
  private isEasing = false;

  constructor(private readonly settings: Settings['alerts']) {}

  get isOver(): boolean {
    return this.calmS >= this.settings.calmAfterS;
  }

  /** A sound needs more than a light does: stress that has had no pause of late, and is not easing by itself. */
  get warrantsSound(): boolean {
    return this.unbrokenHighS >= this.settings.unbrokenS && !this.isEasing;
  }

  get levelEarned(): Exclude<AlertLevel, 'critical'> | null {
    if (this.highS >= this.settings.warningAfterS && this.warrantsSound) return 'warning';
    return this.highS >= this.settings.noticeAfterS ? 'notice' : null;
  }

  observe({ state, confidence }: Verdict, elapsedS: number): void {
    if (confidence === null || elapsedS <= 0) return;
    if (state === 'high') {
      this.highS += elapsedS;
      this.unbrokenHighS += elapsedS;
      this.calmS = 0;
      this.meanConfidence += ((confidence - this.meanConfidence) * elapsedS) / this.highS;
      this.isEasing = confidence < this.meanConfidence - EASING_CONFIDENCE_DROP;
    } else {
      this.calmS += elapsedS;
      this.unbrokenHighS = 0;
      this.highS = this.isOver ? 0 : Math.max(0, this.highS - elapsedS);
    }
  }
}
