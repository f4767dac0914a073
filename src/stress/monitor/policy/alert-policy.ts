import {
  ALERT_KINDS,
  ALERT_LEVELS,
  ALERT_SUBJECTS,
  type AlertKind,
  type AlertLevel,
} from '../../../base/names.js';
import type { Settings } from '../../../base/settings/schema.js';
import {
  type AlertEvent,
  type Answer,
  type DispatchWord,
  type DriverState,
  type PolicyEvent,
  staysInTheCab,
  type UnknownCause,
} from '../events.js';
import { isParked } from '../feeds/context.js';
import type { CabDisplay } from '../indicator.js';
import type { WiredInput } from '../wiring-watch.js';
import { wiringWords } from '../words.js';
import { BreakSuggestion } from './break-suggestion.js';
import { Buzzer, type Sound } from './buzzer.js';
import { SensorAlert } from './sensor-alert.js';
import { StressEpisode } from './stress-episode.js';
import { type WorkSigns, WorkTimer } from './work-timer.js';

/** After the key is turned, the driver has this long to put the electrodes on. */
const START_UP_S = 60;

export interface Observation extends WorkSigns {
  readonly timeS: number;
  readonly state: DriverState;
  /** The pulse's rise over the limit of ordinary work, as a log ratio. Null if it was not measured. */
  readonly excess: number | null;
  readonly cause?: UnknownCause;
  /** What the sensor says of itself. */
  readonly problem?: string;
  readonly miswired?: WiredInput | null;
}

interface RaisedAlert extends AlertEvent {
  acknowledged: boolean;
  seenByDispatch: boolean;
}

/** Turns states, time at work and the driver's answers into alerts and sounds. */
export class AlertPolicy {
  readonly work: WorkTimer;
  /** The sound that the last observation calls for. */
  sound: Sound | null = null;
  private readonly buzzer: Buzzer;
  private episode: StressEpisode;
  private raised: RaisedAlert[] = [];
  private readonly sensorAlert = new SensorAlert();
  private readonly suggestion = new BreakSuggestion();
  /** Counted apart, or the holes in a unit's ids would tell the fleet of each stress notice. */
  private readonly counts = { sent: 0, kept: 0 };
  private unansweredS = 0;
  private parkedAtS = -Infinity;
  private believedUntilS = -Infinity;
  /** A real break answers the stress alerts, until stress has earned a warning all over again. */
  private hasRested = false;

  /** `runId` keeps this run's alert ids apart from those of every other. */
  constructor(
    private readonly settings: Pick<Settings, 'alerts' | 'breaks'>,
    private readonly runId: string,
    workedS: number,
    private timeS: number = 0,
  ) {
    this.work = new WorkTimer(settings.breaks, workedS);
    this.buzzer = new Buzzer(settings.alerts);
    this.episode = new StressEpisode(settings.alerts);
  }

  /** The most urgent level raised about the driver, as opposed to the sensor. */
  get level(): AlertLevel | null {
    return mostUrgent(this.raised.filter((alert) => ALERT_SUBJECTS[alert.kind] === 'driver'));
  }

  get dispatch(): CabDisplay['dispatch'] {
    if (this.suggestion.standsAt(this.timeS)) return 'break';
    return this.raised.some((alert) => alert.seenByDispatch) ? 'seen' : null;
  }

  get hasStressAlert(): boolean {
    return this.raised.some((alert) => alert.kind === 'stress');
  }

  observe(observation: Observation): PolicyEvent[] {
    const { timeS, state, cause, excess, sensorLostTo, context, problem, miswired } = observation;
    const { work, sensorAlert } = this;
    const elapsedS = timeS - this.timeS;
    this.timeS = timeS;
    if (isParked(context)) this.parkedAtS = timeS;
    const wasOnBreak = work.isOnBreak;
    work.observe(observation, elapsedS);
    // Nobody needs the sensor while work has stopped.
    const sensorFault =
      work.isResting || timeS <= this.parkedAtS + START_UP_S
        ? sensorAlert.end()
        : sensorAlert.follow(timeS, work.hasStopped ? null : sensorLostTo);
    // Strain that was counted before an irregular rhythm was recognised may have been that rhythm.
    if ((work.isOnBreak && !wasOnBreak) || cause === 'irregular-rhythm')
      this.episode = new StressEpisode(this.settings.alerts);
    if (work.isOnBreak) {
      this.hasRested = true;
      this.suggestion.end();
    }
    const fault =
      miswired && !sensorFault ? { problem: wiringWords(miswired) } : { cause: sensorFault!, problem };
    // A broken wire and a lost signal share one kind of alert, so each ends the other's.
    const standing = this.find('sensor', 'notice');
    const isOutdated = standing && Boolean(standing.cause) !== Boolean(sensorFault);
    const events = [
      ...(isOutdated ? this.clear('sensor') : []),
      ...(sensorFault || miswired ? this.raiseOnce('sensor', 'notice', fault) : this.clear('sensor')),
      ...(this.work.isBreakDue ? this.raiseOnce('break-due', 'warning') : this.clear('break-due')),
      ...this.watchStress(state, excess, elapsedS),
    ];
    const isQuiet = (alert: RaisedAlert): boolean =>
      alert.acknowledged ||
      work.isResting ||
      (alert.kind === 'stress' && (this.hasRested || !this.episode.isStrained));
    const unanswered = mostUrgent(this.raised.filter((alert) => !isQuiet(alert)));
    const chime = this.suggestion.standsAt(timeS) && this.suggestion.owesChime ? 'warning' : null;
    this.sound = isParked(context)
      ? null
      : this.buzzer.sound(timeS, (unanswered === 'notice' ? null : unanswered) ?? chime);
    if (this.sound) this.suggestion.owesChime = false;
    return events;
  }

  /** Dispatch having seen an alert is no answer to it: that is the driver's to give. */
  hear(word: DispatchWord): PolicyEvent[] {
    const { timeS } = this;
    if (word.type === 'break-suggested') {
      this.suggestion.make(timeS);
      this.buzzer.announce();
      return [{ type: word.type, timeS }];
    }
    for (const alert of this.raised) alert.seenByDispatch ||= alert.id === word.id;
    return [{ type: word.type, timeS, id: word.id }];
  }

  answer(answer: Answer): PolicyEvent[] {
    this.suggestion.end();
    this.work.declareBreak(answer === 'break');
    if (answer === 'resume') return [];
    if (answer === 'acknowledge' || answer === 'break') return this.acknowledge();
    if (answer === 'snooze') {
      if (this.level !== null) this.buzzer.snooze(this.timeS);
      return [];
    }
    if (!this.hasStressAlert) return [];
    this.episode = new StressEpisode(this.settings.alerts);
    this.believedUntilS = this.timeS + this.settings.alerts.snoozeS;
    return this.clear('stress');
  }

  /** When another driver takes over, this one's alerts end. */
  clearAll(): PolicyEvent[] {
    return ALERT_KINDS.flatMap((kind) => this.clear(kind));
  }

  private watchStress(state: DriverState, excess: number | null, elapsedS: number): PolicyEvent[] {
    if (this.timeS <= this.believedUntilS || state === 'unknown' || excess === null) return [];
    this.episode.observe(state, excess, elapsedS);
    if (this.episode.isOver) return this.clear('stress');
    if (!this.episode.isSevere) this.unansweredS = 0;
    if (state !== 'high' || this.work.isResting || this.buzzer.isSnoozed(this.timeS)) return [];

    const warning = this.find('stress', 'warning');
    if (!warning || this.hasRested) {
      const level = this.episode.levelEarned;
      this.unansweredS = 0;
      if (level !== 'warning') return level ? this.raiseOnce('stress', level) : [];
      this.hasRested = false;
      // An answer given before the break does not hold for stress that has built up again since.
      const outdated = warning?.acknowledged ? this.clear('stress') : [];
      return [...outdated, ...this.raiseOnce('stress', level)];
    }
    if (warning.acknowledged) return [];
    if (this.episode.isSevere) this.unansweredS += elapsedS;
    const overdue = this.unansweredS >= this.settings.alerts.criticalAfterUnansweredS;
    return overdue && this.episode.warrantsSound ? this.raiseOnce('stress', 'critical') : [];
  }

  private find(kind: AlertKind, level: AlertLevel): RaisedAlert | undefined {
    return this.raised.find((alert) => alert.kind === kind && alert.level === level);
  }

  private raiseOnce(
    kind: AlertKind,
    level: AlertLevel,
    fault?: Pick<AlertEvent, 'cause' | 'problem'>,
  ): PolicyEvent[] {
    if (this.find(kind, level)) return [];
    const serial = staysInTheCab({ kind, level }) ? `n${++this.counts.kept}` : ++this.counts.sent;
    const alert: AlertEvent = {
      type: 'alert',
      timeS: this.timeS,
      id: `${this.runId}-${serial}`,
      kind,
      level,
      ...fault,
    };
    this.raised.push({ ...alert, acknowledged: false, seenByDispatch: false });
    if (level !== 'notice') this.buzzer.announce();
    return [alert];
  }

  private acknowledge(): PolicyEvent[] {
    const unanswered = this.raised.filter((alert) => !alert.acknowledged);
    for (const alert of unanswered) alert.acknowledged = true;
    return unanswered.map(({ id }) => ({ type: 'alert-acknowledged', timeS: this.timeS, id }));
  }

  private clear(kind: AlertKind): PolicyEvent[] {
    const ended = this.raised.filter((alert) => alert.kind === kind);
    if (ended.length === 0) return [];
    this.raised = this.raised.filter((alert) => alert.kind !== kind);
    return ended.map(({ id }) => ({ type: 'alert-cleared', timeS: this.timeS, id }));
  }
}

function mostUrgent(alerts: readonly AlertEvent[]): AlertLevel | null {
  return ALERT_LEVELS.findLast((level) => alerts.some((alert) => alert.level === level)) ?? null;
}
