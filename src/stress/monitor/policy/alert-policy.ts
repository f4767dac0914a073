import type { AlertKind, AlertLevel } from '../../../base/names.js';
import type { Settings } from '../../../base/settings/schema.js';
import type { Answer, DispatchWord, DriverState, OpenAlert, PolicyEvent, UnknownCause } from '../events.js';
import { isParked } from '../feeds/context.js';
import type { CabDisplay } from '../indicator.js';
import type { Machine } from '../machine.js';
import { Buzzer, type SavedBuzzer, type Sound } from './buzzer.js';
import { isAboutDriver, mostUrgent, type OpenAlerts } from './open-alerts.js';
import type { SensorAlert, SensorSigns } from './sensor-alert.js';
import { type SavedEpisode, StressEpisode } from './stress-episode.js';
import { type SavedWork, WorkTimer } from './work-timer.js';

/** A dispatcher's suggestion of a break is advice: one chime, and a light for this long. */
const SUGGESTION_STANDS_S = 900;

export interface Observation extends SensorSigns {
  readonly timeS: number;
  readonly state: DriverState;
  /** The pulse's rise over the limit of ordinary work, as a log ratio. Null if it was not measured. */
  readonly excess: number | null;
  readonly cause?: UnknownCause;
}

export interface SavedPolicy {
  readonly work: SavedWork;
  readonly buzzer: SavedBuzzer;
  readonly episode: SavedEpisode;
  readonly unansweredS: number;
  readonly fineLeftS: number;
  readonly suggestionLeftS: number;
  readonly hasRested: boolean;
}

/** Turns states, time at work and the driver's answers into alerts and sounds. */
export class AlertPolicy {
  readonly work: WorkTimer;
  /** The sound that the last observation calls for. */
  sound: Sound | null = null;
  private readonly buzzer: Buzzer;
  private episode: StressEpisode;
  private readonly alerts: OpenAlerts;
  private readonly sensorAlert: SensorAlert;
  private suggestion: { untilS: number; owesChime: boolean } | null = null;
  private unansweredS = 0;
  private fineUntilS = -Infinity;
  /** A real break answers the stress alerts, until stress has earned a warning all over again. */
  private hasRested = false;

  constructor(
    private readonly settings: Pick<Settings, 'alerts' | 'breaks'>,
    machine: Pick<Machine, 'alerts' | 'sensorAlert'>,
    workedS: number,
  ) {
    ({ alerts: this.alerts, sensorAlert: this.sensorAlert } = machine);
    this.work = new WorkTimer(settings.breaks, workedS);
    this.buzzer = new Buzzer(settings.alerts);
    this.episode = new StressEpisode(settings.alerts);
  }

  /** The most urgent level raised about the driver, as opposed to the sensor. */
  get level(): AlertLevel | null {
    return mostUrgent(this.alerts.all.filter(isAboutDriver));
  }

  get dispatch(): CabDisplay['dispatch'] {
    if (this.suggestion) return 'break';
    return this.alerts.all.some((alert) => alert.isSeenByDispatch) ? 'seen' : null;
  }

  get saved(): SavedPolicy {
    const { timeS } = this.alerts;
    return {
      work: this.work.saved,
      buzzer: this.buzzer.savedAt(timeS),
      episode: this.episode.saved,
      unansweredS: this.unansweredS,
      fineLeftS: Math.max(0, this.fineUntilS - timeS),
      suggestionLeftS: Math.max(0, (this.suggestion?.untilS ?? 0) - timeS),
      hasRested: this.hasRested,
    };
  }

  /** The quiet that an answer bought has gone on running out since the save. Strain has not been counted. */
  restore(saved: SavedPolicy, sinceSavedS: number): void {
    const savedAtS = this.alerts.timeS - sinceSavedS;
    this.work.restore(saved.work);
    this.buzzer.restore(saved.buzzer, savedAtS);
    this.episode.restore(saved.episode);
    ({ unansweredS: this.unansweredS, hasRested: this.hasRested } = saved);
    this.fineUntilS = savedAtS + saved.fineLeftS;
    if (saved.suggestionLeftS > 0)
      this.suggestion = { untilS: savedAtS + saved.suggestionLeftS, owesChime: false };
  }

  observe(observation: Observation): PolicyEvent[] {
    const { timeS, state, cause, excess, context } = observation;
    const { work, sensorAlert } = this;
    const elapsedS = timeS - this.alerts.timeS;
    this.alerts.timeS = timeS;
    const wasOnBreak = work.isOnBreak;
    work.observe(observation, elapsedS);
    // Strain that was counted before an irregular rhythm was recognised may have been that rhythm.
    if ((work.isOnBreak && !wasOnBreak) || cause === 'irregular-rhythm')
      this.episode = new StressEpisode(this.settings.alerts);
    this.hasRested ||= work.isOnBreak;
    if (work.isOnBreak || timeS >= (this.suggestion?.untilS ?? 0)) this.suggestion = null;
    const events = [
      ...sensorAlert.observe(observation, work),
      ...(this.work.isBreakDue ? this.raiseOnce('break-due', 'warning') : this.clear('break-due')),
      ...this.watchStress(state, excess, elapsedS),
    ];
    const isQuiet = (alert: OpenAlert): boolean =>
      alert.isAnswered ||
      work.isResting ||
      (alert.kind === 'stress' && (this.hasRested || !this.episode.isStrained));
    const unanswered = mostUrgent(this.alerts.all.filter((alert) => !isQuiet(alert)));
    const chime = this.suggestion?.owesChime ? 'warning' : null;
    this.sound = isParked(context)
      ? null
      : this.buzzer.sound(timeS, (unanswered === 'notice' ? null : unanswered) ?? chime);
    if (this.sound && this.suggestion) this.suggestion.owesChime = false;
    return events;
  }

  /** Dispatch having seen an alert is no answer to it: that is the driver's to give. */
  hear(word: DispatchWord): PolicyEvent {
    const { timeS } = this.alerts;
    if (word.type === 'break-suggested') {
      this.suggestion = { untilS: timeS + SUGGESTION_STANDS_S, owesChime: true };
      this.buzzer.announce();
      return { type: word.type, timeS };
    }
    this.alerts.markSeen(word.id);
    return { type: word.type, timeS, id: word.id };
  }

  answer(answer: Answer): PolicyEvent[] {
    this.suggestion = null;
    this.work.declareBreak(answer === 'break');
    if (answer === 'resume') return [];
    if (answer === 'acknowledge' || answer === 'break') return this.alerts.acknowledge();
    if (answer === 'snooze') {
      if (this.level !== null) this.buzzer.snooze(this.alerts.timeS);
      return [];
    }
    if (!this.alerts.find('stress')) return [];
    this.episode = new StressEpisode(this.settings.alerts);
    this.fineUntilS = this.alerts.timeS + this.settings.alerts.snoozeS;
    return this.clear('stress');
  }

  private watchStress(state: DriverState, excess: number | null, elapsedS: number): PolicyEvent[] {
    if (this.alerts.timeS <= this.fineUntilS || state === 'unknown' || excess === null) return [];
    this.episode.observe(state, excess, elapsedS);
    if (this.episode.isOver) return this.clear('stress');
    if (!this.episode.isSevere) this.unansweredS = 0;
    if (state !== 'high' || this.work.isResting || this.buzzer.isSnoozed(this.alerts.timeS)) return [];

    const warning = this.alerts.find('stress', 'warning');
    if (!warning || this.hasRested) {
      const level = this.episode.levelEarned;
      this.unansweredS = 0;
      if (level !== 'warning') return level ? this.raiseOnce('stress', level) : [];
      this.hasRested = false;
      // An answer given before the break does not hold for stress that has built up again since.
      const outdated = warning?.isAnswered ? this.clear('stress') : [];
      return [...outdated, ...this.raiseOnce('stress', level)];
    }
    if (warning.isAnswered) return [];
    if (this.episode.isSevere) this.unansweredS += elapsedS;
    const overdue = this.unansweredS >= this.settings.alerts.criticalAfterUnansweredS;
    return overdue && this.episode.warrantsSound ? this.raiseOnce('stress', 'critical') : [];
  }

  private raiseOnce(kind: AlertKind, level: AlertLevel): PolicyEvent[] {
    if (this.alerts.find(kind, level)) return [];
    if (level !== 'notice') this.buzzer.announce();
    return [this.alerts.raise({ kind, level })];
  }

  private clear(kind: AlertKind): PolicyEvent[] {
    return this.alerts.clear((alert) => alert.kind === kind);
  }
}
