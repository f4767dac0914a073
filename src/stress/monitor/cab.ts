import { DriverMonitor } from './driver-monitor.js';
import { OpenAlerts } from './policy/open-alerts.js';
import type { CabInput, CabOutput, CabStart } from './step.js';

/** The pure middle: one input and one output for each second. It has no clock but the signal's, and does no I/O. */
export class Cab {
  private readonly alerts: OpenAlerts;
  private driver: DriverMonitor;

  constructor(private readonly start: CabStart) {
    this.alerts = new OpenAlerts(start.alertIdPrefix);
    this.driver = new DriverMonitor(start, this.alerts);
  }

  step(input: CabInput): CabOutput {
    const { signIn } = input;
    const ended = signIn ? this.alerts.clear(() => true) : [];
    if (signIn) this.driver = new DriverMonitor({ ...this.start, signIn }, this.alerts);
    const output = this.driver.step(input);
    return { ...output, events: [...ended, ...output.events] };
  }
}
