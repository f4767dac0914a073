import type { AlertLevel, StressLevel } from '../../../base/names.js';
import type { Settings } from '../../../base/settings/schema.js';
import { clamp } from '../../../signal/dsp/statistics.js';

/** Log ratios to the limit of ordinary work: a pulse that is back to ordinary, and one that is far beyond. */
const EXCESS = { recovered: -0.08, severe: 0.04 };

export type SavedEpisode = Readonly<Record<'highS' | 'strainS' | 'unbrokenHighS' | 'calmS', number>>;

/**
 * How long stress has lasted. The state `high` earns a light. A sound takes strain: `high`, with the pulse
 * beyond the limit of this driver's ordinary work. It is told nothing while the state is unknown, so its clocks stop.
 */
export class StressEpisode {
  isStrained = false;
  isSevere = false;
  /** Time in the high state, less the time spent below it since. */
  private highS = 0;
  /** The same for strain, up to what a warning takes. */
  private strainS = 0;
  private unbrokenHighS = 0;
  private calmS = 0;

  constructor(private readonly settings: Settings['alerts']) {}

  get saved(): SavedEpisode {
    return { highS: this.highS, strainS: this.strainS, unbrokenHighS: this.unbrokenHighS, calmS: this.calmS };
  }

  restore(saved: SavedEpisode): void {
    ({
      highS: this.highS,
      strainS: this.strainS,
      unbrokenHighS: this.unbrokenHighS,
      calmS: this.calmS,
    } = saved);
  }

  get isOver(): boolean {
    return this.calmS >= this.settings.calmAfterS;
  }

  /** Stress that keeps letting up, or is easing by itself, is left in peace. */
  get warrantsSound(): boolean {
    return this.isStrained && this.unbrokenHighS >= this.settings.unbrokenS;
  }

  get levelEarned(): Exclude<AlertLevel, 'critical'> | null {
    if (this.strainS >= this.settings.warningAfterS && this.warrantsSound) return 'warning';
    return this.highS >= this.settings.noticeAfterS ? 'notice' : null;
  }

  observe(state: StressLevel, excess: number, elapsedS: number): void {
    const isHigh = state === 'high';
    this.isStrained = isHigh && excess > 0;
    this.isSevere = isHigh && excess > EXCESS.severe;
    this.highS = Math.max(0, this.highS + (isHigh ? elapsedS : -elapsedS));
    this.strainS = clamp(
      this.strainS + (this.isStrained ? elapsedS : -elapsedS),
      0,
      this.settings.warningAfterS,
    );
    this.unbrokenHighS = isHigh ? this.unbrokenHighS + elapsedS : 0;
    // After strain, a dip that leaves the pulse well above ordinary is no calm yet.
    const isCalm = !isHigh && (this.strainS === 0 || excess < EXCESS.recovered);
    this.calmS = isCalm ? this.calmS + elapsedS : 0;
    if (this.isOver) [this.highS, this.strainS] = [0, 0];
  }
}
