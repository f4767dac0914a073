import { DriverMonitor } from './driver-monitor.js';
import type { Machine } from './machine.js';
import { isAboutDriver, OpenAlerts } from './policy/open-alerts.js';
import { SensorAlert } from './policy/sensor-alert.js';
import { SensorWatch } from './sensor-watch.js';
import type { CabInput, CabOutput, CabStart } from './step.js';
import { WiringWatch } from './wiring-watch.js';

/** The pure middle: one input and one output for each second. It has no clock but the signal's, and does no I/O. */
export class Cab {
  private readonly machine: Machine;
  private driver: DriverMonitor;

  constructor(private readonly start: CabStart) {
    const alerts = new OpenAlerts(start.alertIdPrefix);
    const sensor = new SensorWatch(start.settings.sensor, start.source);
    this.machine = { wiring: new WiringWatch(), sensor, sensorAlert: new SensorAlert(alerts), alerts };
    this.driver = new DriverMonitor(start, this.machine);
  }

  step(input: CabInput): CabOutput {
    const { signIn } = input;
    const ended = signIn ? this.machine.alerts.clear(isAboutDriver) : [];
    if (signIn) this.driver = new DriverMonitor({ ...this.start, signIn }, this.machine);
    const output = this.driver.step(input);
    return { ...output, events: [...ended, ...output.events] };
  }
}
