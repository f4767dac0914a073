import { RecentValues } from '../../dsp/recent-values.js';
import { clamp } from '../../dsp/statistics.js';
import type { Candidate } from './candidates.js';
import { samplesIn } from './clock.js';

/**
 * The width of the Gaussian around the expected interval, as a share of it. It follows the driver's
 * regularity.
 */
const SPREAD = { least: 0.05, most: 0.3, perMedianError: 1.8 };
const BELL_HEIGHT_TIMES_SPREAD = 0.56;
/** Log odds far from the expected interval. This floor limits how much evidence the rhythm can cancel. */
const ANY_TIME_ODDS = -1.4;
/** Beats come this early less often than T waves and noise do. */
const VERY_EARLY = { belowShare: 0.55, odds: -2.95 };
/** What it costs to assume that noise hid a beat. */
const HIDDEN_BEAT_COST = 1.9;
/** For this share of a cycle the ventricles are still recovering. */
const RECOVERY_SHARE = 0.43;
const ON_TIME_SHARE = 0.15;
const SURE_EVIDENCE = 5.5;
const LONGEST_INTERVAL = samplesIn(2.2);

/** The interval to expect between beats. */
export class Rhythm {
  private readonly intervals = new RecentValues(7);
  private readonly errors = new RecentValues(15);
  private expected = samplesIn(0.8);
  private spread = SPREAD.most;
  private onTimeOdds = Math.log(BELL_HEIGHT_TIMES_SPREAD / SPREAD.most);
  private lastSure = -Infinity;

  /** Learns only from intervals between two sure beats, or the rhythm would confirm its own guesses. */
  learn({ position, evidence }: Candidate): void {
    const interval = position - this.lastSure;
    this.lastSure = evidence > SURE_EVIDENCE ? position : -Infinity;
    if (evidence <= SURE_EVIDENCE || interval > LONGEST_INTERVAL) return;
    this.errors.push(Math.abs(interval / this.expected - 1));
    this.intervals.push(interval);
    this.expected = this.intervals.quantile(0.5);
    const spread = clamp(SPREAD.perMedianError * this.errors.quantile(0.5), SPREAD.least, SPREAD.most);
    if (spread !== this.spread) this.onTimeOdds = Math.log(BELL_HEIGHT_TIMES_SPREAD / spread);
    this.spread = spread;
  }

  isOnTime(interval: number): boolean {
    return Math.abs(interval / this.expected - 1) < ON_TIME_SHARE;
  }

  isTooEarlyForAnyBeat(interval: number): boolean {
    return interval < RECOVERY_SHARE * this.expected;
  }

  /** Log odds for a beat this long after the last: highest when on time, or on time after a hidden one. */
  oddsFor(interval: number): number {
    const { expected, onTimeOdds } = this;
    const perSquare = 1 / (this.spread * expected) ** 2;
    const onTime = onTimeOdds - 0.5 * perSquare * (interval - expected) ** 2;
    const afterHidden = onTimeOdds - HIDDEN_BEAT_COST - 0.25 * perSquare * (interval - 2 * expected) ** 2;
    const floor = interval < VERY_EARLY.belowShare * expected ? VERY_EARLY.odds : ANY_TIME_ODDS;
    return Math.max(onTime, afterHidden, floor);
  }

  /** The best log odds that the next beat can still get, when `wait` has passed since the last. */
  oddsAhead(wait: number): number {
    return wait > this.expected ? this.oddsFor(wait) : this.onTimeOdds;
  }
}
