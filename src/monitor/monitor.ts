import type { HeartSignal, Interval } from '../common/heart-signal.js';
import { coveredS } from '../hrv/intervals.js';
import type { Settings } from '../settings/schema.js';
import { AlertPolicy } from './alert-policy.js';
import { Baseline } from './baseline.js';
import { type Classification, type StressClassifier, unknownBecause } from './classifier.js';
import { type DriverState, FAULT_WORDS, type MonitorEvent, type StateEvent } from './events.js';
import type { Second } from './feeds/second.js';
import type { CabDisplay } from './indicator.js';
import { SensorWatch } from './sensor-watch.js';
import { readWindow, type WindowFeatures } from './window.js';

const STATE_PERIOD_S = 10;

export interface MonitorSetup {
  readonly settings: Settings;
  readonly source: HeartSignal['kind'];
  readonly classifier: StressClassifier;
  readonly storedBaseline: WindowFeatures | null;
  readonly runId: string;
}

/** The pure middle: seconds of signal in, events out. It has no clock but the signal's, and does no I/O. */
export class Monitor {
  readonly baseline: Baseline;
  private readonly sensor: SensorWatch;
  private readonly policy: AlertPolicy;
  private window: Interval[] = [];
  private state: DriverState = 'unknown';
  private nextStateS = STATE_PERIOD_S;
  private learnedUpToS = 0;

  constructor(private readonly setup: MonitorSetup) {
    this.baseline = new Baseline(setup.settings.baseline, setup.storedBaseline);
    this.sensor = new SensorWatch(setup.settings.sensor);
    this.policy = new AlertPolicy(setup.settings.alerts, setup.runId);
  }

  get display(): CabDisplay {
    const working = this.state === 'unknown' ? 'waiting' : 'monitoring';
    return { status: this.sensor.lostTo ? 'sensor-fault' : working, alert: this.policy.level };
  }

  step(second: Second): MonitorEvent[] {
    const { timeS } = second;
    const events: MonitorEvent[] = [];
    this.window.push(...second.intervals);
    this.sensor.observe(second);
    if (this.sensor.lostTo) this.state = 'unknown';
    if (timeS >= this.nextStateS) {
      this.nextStateS += STATE_PERIOD_S;
      const assessment = this.assess(timeS);
      this.state = assessment.state;
      events.push(assessment);
    }
    events.push(...this.policy.observe({ timeS, state: this.state, sensorLostTo: this.sensor.lostTo }));
    return events;
  }

  private assess(timeS: number): StateEvent {
    const { settings, source } = this.setup;
    this.window = this.window.filter((interval) => interval.endS > timeS - settings.classifier.windowS);
    const { features, normal } = readWindow(this.window, source, settings);
    const latest = this.sensor.lostTo
      ? []
      : normal.filter((interval) => interval.endS > timeS - STATE_PERIOD_S);
    if (features && latest.length > 0) {
      this.baseline.observe(
        features,
        coveredS(normal.filter((interval) => interval.endS > this.learnedUpToS)),
      );
      this.learnedUpToS = latest.at(-1)!.endS;
    }
    const { state, confidence, reason } = this.judge(features, latest);
    const heartRateBpm = latest.length > 0 ? Math.round((60 * latest.length) / coveredS(latest)) : null;
    return { type: 'state', timeS, state, heartRateBpm, confidence, reason, baseline: this.baseline.status };
  }

  private judge(features: WindowFeatures | null, latest: readonly Interval[]): Classification {
    if (this.sensor.lostTo) return unknownBecause(FAULT_WORDS[this.sensor.lostTo]);
    if (latest.length === 0) return unknownBecause(`no normal heartbeats in the last ${STATE_PERIOD_S} s`);
    if (!this.baseline.features) return unknownBecause("learning the driver's baseline");
    if (!features) return unknownBecause('too little good signal yet');
    return this.setup.classifier.classify(features, this.baseline.features);
  }
}
