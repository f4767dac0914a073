import type { HeartSignal, Interval } from '../common/heart-signal.js';
import { coveredS } from '../hrv/intervals.js';
import type { Settings } from '../settings/schema.js';
import type { DriverBaseline, Reference } from './baseline/driver-baseline.js';
import { ShiftBaseline } from './baseline/shift-baseline.js';
import { FAULT_WORDS } from './events.js';
import type { Second } from './feeds/second.js';
import { SensorWatch } from './sensor-watch.js';
import { readWindow, type WindowFeatures } from './window.js';

const READING_PERIOD_S = 10;

/** A window beside its baseline: the question that a case answers. */
export interface Situation {
  readonly features: WindowFeatures;
  readonly baseline: Reference;
}

export type Reading = { readonly heartRateBpm: number | null } & (
  | { readonly situation: Situation }
  | { readonly situation: null; readonly reason: string }
);

/** Measures the driver every ten seconds, and judges nothing. The shipped cases were made by it too. */
export class Observer {
  readonly sensor: SensorWatch;
  baseline: ShiftBaseline;
  private window: Interval[] = [];
  private nextReadingS = READING_PERIOD_S;
  private learnedUpToS = 0;

  constructor(
    private readonly settings: Settings,
    private readonly source: HeartSignal['kind'],
    storedBaseline: DriverBaseline | null,
  ) {
    this.sensor = new SensorWatch(settings.sensor);
    this.baseline = new ShiftBaseline(settings.baseline, storedBaseline);
  }

  /** Starts over from another baseline, as after a calibration. */
  useBaseline(stored: DriverBaseline | null): void {
    this.baseline = new ShiftBaseline(this.settings.baseline, stored);
  }

  step(second: Second): Reading | null {
    this.window.push(...second.intervals);
    this.sensor.observe(second);
    if (second.timeS < this.nextReadingS) return null;
    this.nextReadingS += READING_PERIOD_S;
    return this.read(second.timeS);
  }

  private read(timeS: number): Reading {
    this.window = this.window.filter(({ endS }) => endS > timeS - this.settings.classifier.windowS);
    if (this.sensor.lostTo)
      return { heartRateBpm: null, situation: null, reason: FAULT_WORDS[this.sensor.lostTo] };
    const { features, normal } = readWindow(this.window, this.source, this.settings);
    const latest = normal.filter(({ endS }) => endS > timeS - READING_PERIOD_S);
    if (latest.length === 0) {
      return {
        heartRateBpm: null,
        situation: null,
        reason: `no normal heartbeats in the last ${READING_PERIOD_S} s`,
      };
    }
    if (features) {
      this.baseline.observe(features, coveredS(normal.filter(({ endS }) => endS > this.learnedUpToS)));
      this.learnedUpToS = latest.at(-1)!.endS;
    }
    const heartRateBpm = Math.round((60 * latest.length) / coveredS(latest));
    const { current } = this.baseline;
    if (!current) return { heartRateBpm, situation: null, reason: "learning the driver's baseline" };
    if (!features) return { heartRateBpm, situation: null, reason: 'too little good signal' };
    return {
      heartRateBpm,
      situation: { features, baseline: { rest: current.rest, workMeanNN: current.workMeanNN } },
    };
  }
}
