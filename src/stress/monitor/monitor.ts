import type { HeartSignal } from '../../base/heart-signal.js';
import { type Activity, STRESS_LEVELS, type StressLevel } from '../../base/names.js';
import type { Settings } from '../../base/settings/schema.js';
import { clamp } from '../../signal/dsp/statistics.js';
import { type Shares, winner } from '../cbr/vote.js';
import type { DriverBaseline } from './baseline/driver-baseline.js';
import { type StressClassifier, unknownBecause, type Verdict, verdictFrom } from './classifier/classifier.js';
import type { Answer, MonitorEvent, PolicyEvent } from './events.js';
import { isParked } from './feeds/context.js';
import type { Second } from './feeds/second.js';
import type { CabDisplay } from './indicator.js';
import { type Measured, type Measurement, Observer, type Reading } from './observer.js';
import { AlertPolicy } from './policy/alert-policy.js';
import { WiringWatch } from './wiring-watch.js';
import { LASTING_IRREGULAR_WORDS } from './words.js';

/** The newest vote's share in the running one, which keeps the state from flickering at a border. */
const NEW_VOTE_SHARE = 0.3;
/** How long the state is unknown before the fleet, and the cab, say "not judging". A strap's gaps are shorter. */
const NOT_JUDGING_AFTER_S = { fleet: 60, cab: 300 };
/** Long enough to hand the sensor to somebody else. */
const HANDOVER_S = 120;

export interface MonitorSetup {
  readonly settings: Settings;
  readonly source: HeartSignal['kind'];
  readonly classifier: StressClassifier;
  readonly storedBaseline: DriverBaseline | null;
  /** An unnamed driver may be somebody else after a break. */
  readonly isUnnamed?: boolean;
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
  readonly wiring = new WiringWatch();
  /** May be replaced at any time, as when the library changes. */
  classifier: StressClassifier;
  verdict: Verdict = unknownBecause('missing');
  /** The latest, if it could be judged. */
  measured: Measured | null = null;
  private runningVote: Shares<StressLevel> | null = null;
  private isParked = false;
  private hasJudged = false;
  private lastCalledHigh: Measured | null = null;
  /** Time in the unknown state, less the time judged since. */
  private unknownS = 0;
  private lastSensorOffS = -Infinity;
  private readonly isUnnamed: boolean;

  constructor({
    settings,
    source,
    classifier,
    storedBaseline,
    isUnnamed,
    workedS,
    runId,
    startS,
  }: MonitorSetup) {
    this.isUnnamed = isUnnamed ?? false;
    this.observer = new Observer(settings, source, storedBaseline, startS);
    this.policy = new AlertPolicy(settings, runId, workedS, startS);
    this.classifier = classifier;
  }

  get display(): CabDisplay {
    const { level, dispatch } = this.policy;
    return { status: this.status, alert: level, dispatch };
  }

  get activity(): Activity {
    const { status, verdict, unknownS, observer, policy } = this;
    if (status === 'parked' || status === 'on-break') return status;
    const { lostTo } = observer.sensor;
    if (lostTo && !policy.work.hasStopped) return lostTo === 'noise' ? 'noisy' : 'not-worn';
    const isShortGap = this.hasJudged && unknownS < NOT_JUDGING_AFTER_S.fleet;
    return verdict.state !== 'unknown' || isShortGap ? 'judging' : 'not-judging';
  }

  private get status(): CabDisplay['status'] {
    if (this.isParked) return 'parked';
    if (this.policy.work.isResting) return 'on-break';
    if (this.observer.sensor.lostTo) return 'sensor-fault';
    if (this.verdict.state !== 'unknown') return 'monitoring';
    return this.unknownS < NOT_JUDGING_AFTER_S.cab ? 'waiting' : 'not-judging';
  }

  /** While the machine is parked, the driver's heart is none of our business. */
  step(second: Second): MonitorEvent[] {
    const { timeS, problem } = second;
    const context = this.wiring.believed(second);
    this.isParked = isParked(context);
    const events: MonitorEvent[] = [];
    const reading = this.observer.step(
      this.isParked ? { timeS, intervals: [], fault: 'missing' } : second,
      this.isParked ? undefined : context,
    );
    const sensorLostTo = this.observer.sensor.lostTo;
    if (sensorLostTo && this.verdict.state !== 'unknown') this.verdict = unknownBecause(sensorLostTo);
    if (reading) {
      this.measured = reading.measured;
      this.verdict = this.judge(reading);
      if (sensorLostTo && this.verdict.cause === sensorLostTo)
        this.verdict = unknownBecause(sensorLostTo, problem);
      if (this.isParked) this.verdict = unknownBecause('parked');
      const { state, confidence, reason, cause } = this.verdict;
      const { heartRateBpm } = reading;
      if (state === 'high') this.lastCalledHigh = reading.measured;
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
    const { state, cause } = this.verdict;
    const excess = this.measured?.excess ?? null;
    events.push(
      ...this.policy.observe({
        timeS,
        state,
        cause,
        excess,
        sensorLostTo,
        context,
        problem,
        miswired: this.wiring.suspect,
      }),
    );
    this.hasJudged ||= state !== 'unknown';
    // A minute of judging makes up for the longest silence.
    this.unknownS = clamp(this.unknownS + (state === 'unknown' ? 1 : -5), 0, NOT_JUDGING_AFTER_S.cab);
    if (this.isParked) [this.unknownS, this.hasJudged] = [0, false];
    if (this.isUnnamed) this.forgetIfHandedOver(timeS);
    return events;
  }

  /** Takes the driver's answer. "Fine" disputes a stress alert, and so yields the window that was called high. */
  answer(answer: Answer): { events: PolicyEvent[]; disputed: Measurement | null } {
    const disputed = answer === 'fine' && this.policy.hasStressAlert ? this.lastCalledHigh : null;
    return { events: this.policy.answer(answer), disputed: disputed?.whole() ?? null };
  }

  private forgetIfHandedOver(timeS: number): void {
    const { observer, policy } = this;
    if (observer.sensor.silentS(timeS) >= HANDOVER_S) this.lastSensorOffS = timeS;
    if (!policy.work.isOnBreak || timeS - this.lastSensorOffS > policy.work.pausedS) return;
    observer.useBaseline(null);
    this.lastSensorOffS = -Infinity;
  }

  private judge(reading: Reading): Verdict {
    const earlier = this.runningVote;
    this.runningVote = null;
    if (!reading.measured) {
      const hasLasted = reading.cause === 'irregular-rhythm' && this.observer.rhythm.hasLasted;
      return unknownBecause(reading.cause, hasLasted ? LASTING_IRREGULAR_WORDS : undefined);
    }
    const { quick, whole } = reading.measured;
    const fresh = this.classifier.poll(this.classifier.isQuick ? quick : whole());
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
