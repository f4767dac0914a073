import type { FaultCause } from '../../../base/names.js';

/** How long the sensor must work before its alert clears: at first, and when the fault came back soon. */
const HOLD_S = { first: 30, repeated: 600 };
const SOON_S = 600;
/** A sensor that was off for so long and comes back was put on again. That needs no hold. */
const TAKEN_OFF_S = 120;

/** Makes one alert of a fault that comes and goes. */
export class SensorAlert {
  private cause: FaultCause | null = null;
  private lastFaultS = -Infinity;
  private faultFromS = 0;
  private holdS = HOLD_S.first;

  /** The cause of the alert that should stand now, if any. */
  follow(timeS: number, fault: FaultCause | null): FaultCause | null {
    if (fault) {
      if (!this.cause) this.holdS = timeS - this.lastFaultS < SOON_S ? HOLD_S.repeated : HOLD_S.first;
      if (timeS - this.lastFaultS > 1) this.faultFromS = timeS;
      if (timeS - this.faultFromS >= TAKEN_OFF_S && this.holdS === HOLD_S.first) this.holdS = 0;
      [this.cause, this.lastFaultS] = [fault, timeS];
    } else if (timeS - this.lastFaultS > this.holdS) this.cause = null;
    return this.cause;
  }

  end(): null {
    this.cause = null;
    return null;
  }
}
