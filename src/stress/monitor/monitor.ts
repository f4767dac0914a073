import type { HeartSignal } from '../../base/heart-signal.js';
import { type Activity, STRESS_LEVELS, type StressLevel } from '../../base/names.js';
import type { Settings } from '../../base/settings/schema.js';
import { type Shares, winner } from '../cbr/vote.js';
import type { DriverBaseline } from './baseline/driver-baseline.js';
import { type StressClassifier, unknownBecause, type Verdict, verdictFrom } from './classifier/classifier.js';
import type { Answer, MonitorEvent, PolicyEvent } from './events.js';
import type { Second } from './feeds/second.js';
import type { CabDisplay } from './indicator.js';
import { type Measurement, Observer, type Reading } from './observer.js';
import { AlertPolicy } from './policy/alert-policy.js';

/** The newest vote's share in the running one, which keeps the state from flickering at a border. */
const NEW_VOTE_SHARE = 0.3;

export interface MonitorSetup {
  readonly settings: Settings;
  readonly source: HeartSignal['kind'];
  readonly classifier: StressClassifier;
  readonly storedBaseline: DriverBaseline | null;
  /** Time at work before this run. */
  readonly workedS: number;
  readonly runId: string;
  /** The signal's time at which this driver takes over. */
  readonly startS?: number;
}

/** The pure middle: seconds of signal in, events out. It has no clock but the signal's, and does no I/O. */
export class Monitor {
  readonly observer: Observer;
  readonly policy: AlertPolicy;
  /** May be replaced at any time, as when the library changes. */
  classifier: StressClassifier;
  verdict: Verdict = unknownBecause('missing', 'no signal yet');
  /** The latest, if it could be judged. */
  measurement: Measurement | null = null;
  private runningVote: Shares<StressLevel> | null = null;
  private excess: number | null = null;
  private isParked = false;
  private lastCalledHigh: Measurement | null = null;

  constructor({ settings, source, classifier, storedBaseline, workedS, runId, startS }: MonitorSetup) {
    this.observer = new Observer(settings, source, storedBaseline, startS);
    this.policy = new AlertPolicy(settings, runId, workedS, startS);
    this.classifier = classifier;
  }

  get display(): CabDisplay {
    const working = this.verdict.state === 'unknown' ? 'waiting' : 'monitoring';
    const { level, dispatch } = this.policy;
    const running = this.observer.sensor.lostTo ? 'sensor-fault' : working;
    return { status: this.isParked ? 'parked' : running, alert: level, dispatch };
  }

  get activity(): Activity {
    const { lostTo } = this.observer.sensor;
    if (this.isParked) return 'parked';
    if (lostTo) return lostTo === 'noise' ? 'noisy' : 'not-worn';
    return this.verdict.state === 'unknown' ? 'not-judging' : 'judging';
  }

  /** While the machine is parked, the driver's heart is none of our business. */
  step(second: Second, isParked: boolean = false): MonitorEvent[] {
    const { timeS } = second;
    this.isParked = isParked;
    const events: MonitorEvent[] = [];
    const reading = this.observer.step(isParked ? { timeS, intervals: [], fault: 'missing' } : second);
    const sensorLostTo = this.observer.sensor.lostTo;
    if (sensorLostTo && this.verdict.state !== 'unknown') this.verdict = unknownBecause(sensorLostTo);
    if (reading) {
      this.measurement = reading.measurement;
      this.excess = reading.measurement && reading.excess;
      this.verdict = this.judge(reading);
      if (isParked) this.verdict = unknownBecause('parked');
      const { state, confidence, reason, cause } = this.verdict;
      const { heartRateBpm } = reading;
      if (state === 'high') this.lastCalledHigh = reading.measurement;
      events.push({
        type: 'state',
        timeS,
        state,
        heartRateBpm,
        confidence,
        reason,
        cause,
        baseline: this.observer.baseline.status,
      });
    }
    const { verdict, excess } = this;
    events.push(...this.policy.observe({ timeS, state: verdict.state, excess, sensorLostTo, isParked }));
    return events;
  }

  /** Takes the driver's answer. "Fine" disputes a stress alert, and so yields the window that was called high. */
  answer(answer: Answer): { events: PolicyEvent[]; disputed: Measurement | null } {
    const disputed = answer === 'fine' && this.policy.hasStressAlert ? this.lastCalledHigh : null;
    return { events: this.policy.answer(answer), disputed };
  }

  private judge(reading: Reading): Verdict {
    const earlier = this.runningVote;
    this.runningVote = null;
    if (!reading.measurement) return unknownBecause(reading.cause);
    const fresh = this.classifier.poll(reading.measurement);
    if (fresh.size > 0) this.runningVote = earlier ? blend(earlier, fresh) : fresh;
    const best = winner(this.runningVote ?? fresh);
    return verdictFrom(best?.label, best?.share);
  }
}

function blend(earlier: Shares<StressLevel>, fresh: Shares<StressLevel>): Shares<StressLevel> {
  return new Map(
    STRESS_LEVELS.map((level) => [
      level,
      (1 - NEW_VOTE_SHARE) * (earlier.get(level) ?? 0) + NEW_VOTE_SHARE * (fresh.get(level) ?? 0),
    ]),
  );
}
