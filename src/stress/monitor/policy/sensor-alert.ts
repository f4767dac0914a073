import type { FaultCause } from '../../../base/names.js';
import type { PolicyEvent } from '../events.js';
import { isParked } from '../feeds/context.js';
import { POLICY } from '../policy-table.js';
import type { WiredInput } from '../wiring-watch.js';
import { wiringWords } from '../words.js';
import type { OpenAlerts } from './open-alerts.js';
import type { WorkSigns, WorkStatus } from './work-timer.js';

export interface SensorSigns extends WorkSigns {
  /** What the sensor says of itself. */
  readonly problem?: string;
  readonly miswired?: WiredInput | null;
}

/** Makes one alert of a fault that comes and goes. */
export class SensorAlert {
  private cause: FaultCause | null;
  private lastFaultS = -Infinity;
  private faultFromS = 0;
  private holdS: number = POLICY.sensorHoldS;
  private parkedAtS = -Infinity;

  constructor(private readonly alerts: OpenAlerts) {
    // An alert from before a restart is held like any other, which gives the fault time to show again.
    this.cause = alerts.find('sensor')?.cause ?? null;
    if (this.cause) this.lastFaultS = 0;
  }

  observe({ sensorLostTo, context, problem, miswired }: SensorSigns, work: WorkStatus): PolicyEvent[] {
    const { alerts } = this;
    if (isParked(context)) this.parkedAtS = alerts.timeS;
    // Nobody needs the sensor while work has stopped.
    if (work.isResting || alerts.timeS <= this.parkedAtS + POLICY.startUpS) this.cause = null;
    else this.follow(alerts.timeS, work.hasStopped ? null : sensorLostTo);
    const fault = this.cause
      ? { cause: this.cause, problem }
      : miswired && { problem: wiringWords(miswired) };
    // A broken wire and a lost signal share one kind of alert, so each ends the other's.
    const events = alerts.clear(({ kind, cause }) => kind === 'sensor' && (!fault || !cause !== !this.cause));
    if (fault && !alerts.find('sensor'))
      events.push(alerts.raise({ kind: 'sensor', level: 'notice', ...fault }));
    return events;
  }

  private follow(timeS: number, fault: FaultCause | null): void {
    if (fault) {
      if (!this.cause)
        this.holdS =
          timeS - this.lastFaultS < POLICY.repeatedFaultS ? POLICY.repeatedFaultS : POLICY.sensorHoldS;
      if (timeS - this.lastFaultS > 1) this.faultFromS = timeS;
      // A sensor that was put on again needs no hold.
      if (timeS - this.faultFromS >= POLICY.takenOffS && this.holdS === POLICY.sensorHoldS) this.holdS = 0;
      [this.cause, this.lastFaultS] = [fault, timeS];
    } else if (timeS - this.lastFaultS > this.holdS) this.cause = null;
  }
}
