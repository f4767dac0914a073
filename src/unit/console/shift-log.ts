import type { MonitorEvent, StateEvent } from '../../stress/monitor/events.js';
import type { ShiftAlert, Timeline } from './api.js';

const KEPT_S = 12 * 3600;
const HEART_RATE_EVERY_S = 30;
const MOST_ENDED_ALERTS = 200;

/** The last twelve hours of one driver's shift. It is held in memory only. */
export class ShiftLog {
  lastState: StateEvent | null = null;
  private spans: { fromS: number; toS: number; state: Timeline['spans'][number]['state'] }[] = [];
  private heartRate: Timeline['heartRate'][number][] = [];
  private alerts: ShiftAlert[] = [];

  /** A break is known for one only after `shortestBreakS`, and is then drawn from its start. */
  constructor(
    private readonly startS: number,
    private readonly shortestBreakS: number,
  ) {}

  get raised(): ShiftAlert[] {
    return this.alerts.filter(({ clearedS }) => clearedS === null);
  }

  get timeline(): Timeline {
    return { spans: this.spans, heartRate: this.heartRate, alerts: this.alerts };
  }

  add(event: MonitorEvent, isOnBreak: boolean): void {
    if (event.type === 'state') this.addState(event, isOnBreak);
    else if (event.type === 'alert') this.alerts.push({ ...event, isAnswered: false, clearedS: null });
    else if (event.type === 'alert-acknowledged') this.amend(event.id, { isAnswered: true });
    else if (event.type === 'alert-cleared') this.amend(event.id, { clearedS: event.timeS });
  }

  private amend(id: string, change: Partial<ShiftAlert>): void {
    this.alerts = this.alerts
      .map((alert) => (alert.id === id ? { ...alert, ...change } : alert))
      .filter(({ clearedS }, i, all) => clearedS === null || all.length - i <= MOST_ENDED_ALERTS);
  }

  private addState(event: StateEvent, isOnBreak: boolean): void {
    const { timeS, heartRateBpm } = event;
    this.lastState = event;
    const state = isOnBreak ? 'break' : event.state;
    const last = this.spans.at(-1);
    if (last?.state === state) {
      last.toS = timeS;
    } else {
      const fromS = isOnBreak
        ? Math.max(this.startS, timeS - this.shortestBreakS)
        : (last?.toS ?? this.startS);
      const earlier = this.spans.filter((span) => span.fromS < fromS);
      this.spans = [
        ...earlier.map((span) => ({ ...span, toS: Math.min(span.toS, fromS) })),
        { fromS, toS: timeS, state },
      ];
    }
    if (timeS - (this.heartRate.at(-1)?.[0] ?? -Infinity) < HEART_RATE_EVERY_S) return;
    this.heartRate.push([timeS, heartRateBpm]);
    const oldestS = timeS - KEPT_S;
    if (this.heartRate[0]![0] >= oldestS) return;
    this.heartRate.shift();
    this.spans = this.spans.filter(({ toS }) => toS > oldestS);
    this.spans[0]!.fromS = Math.max(this.spans[0]!.fromS, oldestS);
    this.alerts = this.alerts.filter(({ clearedS }) => (clearedS ?? timeS) > oldestS);
  }
}
