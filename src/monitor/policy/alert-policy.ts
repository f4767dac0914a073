import type { AlertLevel, FaultCause } from '../common/names.js';
import type { Settings } from '../settings/schema.js';
import type { AlertEvent, DriverState, PolicyEvent } from './events.js';

export interface Observation {
  readonly timeS: number;
  readonly state: DriverState;
  readonly sensorLostTo: FaultCause | null;
}

/** Turns states into alerts. An unknown state stops the clocks: it neither raises an alert nor clears one. */
export class AlertPolicy {
  private raised: AlertEvent[] = [];
  private alertCount = 0;
  private lastTimeS = 0;
  private highS = 0;
  private calmS = 0;

  /** `runId` keeps this run's alert ids apart from those of every other. */
  constructor(
    private readonly settings: Settings['alerts'],
    private readonly runId: string,
  ) {}

  /** The most urgent level raised for the driver's own state. */
  get level(): AlertLevel | null {
    return this.raised.findLast((alert) => alert.kind === 'stress')?.level ?? null;
  }

  observe(observation: Observation): PolicyEvent[] {
    const events = [...this.watchSensor(observation), ...this.watchStress(observation)];
    this.lastTimeS = observation.timeS;
    return events;
  }

  private watchSensor({ timeS, sensorLostTo }: Observation): PolicyEvent[] {
    if (sensorLostTo === null) return this.clear('sensor', timeS);
    return this.raiseOnce(timeS, { kind: 'sensor', level: 'notice', cause: sensorLostTo });
  }

  private watchStress({ timeS, state }: Observation): PolicyEvent[] {
    if (state === 'unknown') return [];
    const elapsedS = timeS - this.lastTimeS;
    if (state !== 'high') {
      this.calmS += elapsedS;
      if (this.calmS < this.settings.calmAfterS) return [];
      this.highS = 0;
      return this.clear('stress', timeS);
    }
    this.calmS = 0;
    this.highS += elapsedS;
    const level = this.levelEarned();
    return level ? this.raiseOnce(timeS, { kind: 'stress', level }) : [];
  }

  private levelEarned(): AlertLevel | null {
    if (this.highS >= this.settings.criticalAfterS) return 'critical';
    if (this.highS >= this.settings.warningAfterS) return 'warning';
    return this.highS >= this.settings.noticeAfterS ? 'notice' : null;
  }

  private raiseOnce(timeS: number, what: Pick<AlertEvent, 'kind' | 'level' | 'cause'>): PolicyEvent[] {
    if (this.raised.some((alert) => alert.kind === what.kind && alert.level === what.level)) return [];
    const alert: AlertEvent = { type: 'alert', timeS, id: `${this.runId}-${++this.alertCount}`, ...what };
    this.raised.push(alert);
    return [alert];
  }

  private clear(kind: AlertEvent['kind'], timeS: number): PolicyEvent[] {
    const ended = this.raised.filter((alert) => alert.kind === kind);
    this.raised = this.raised.filter((alert) => alert.kind !== kind);
    return ended.map(({ id }) => ({ type: 'alert-cleared', timeS, id }));
  }
}
