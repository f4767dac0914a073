import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { mean } from '../../src/signal/dsp/statistics.js';
import type { DriverBaseline } from '../../src/stress/monitor/baseline/driver-baseline.js';
import { Cab } from '../../src/stress/monitor/cab.js';
import type { AlertEvent } from '../../src/stress/monitor/events.js';
import { IntervalFeed } from '../../src/stress/monitor/feeds/interval-feed.js';
import type { IntervalSeries } from '../../src/stress/monitor/feeds/seconds.js';
import type { SignIn } from '../../src/stress/monitor/step.js';
import { type Minute, type MinutePulse, SHIFT_RULES } from './pulse-rules.js';

export const METHODS = ['cabpulse', ...Object.keys(SHIFT_RULES)];
/** Time at work has its own alert, which would light the same lamp. */
export const SETTINGS = { ...DEFAULT_SETTINGS, breaks: { ...DEFAULT_SETTINGS.breaks, dueAfterS: Infinity } };

export interface Replay {
  /** For each of `METHODS`. */
  readonly minutes: readonly Minute[][];
  readonly alerts: readonly AlertEvent[];
  readonly toStore: DriverBaseline | null;
}

/** Nobody answers an alert. */
export function replayShift(
  { source, intervals }: Pick<IntervalSeries, 'source' | 'intervals'>,
  signIn: SignIn,
  seated?: readonly boolean[],
): Replay {
  const cab = new Cab({ settings: SETTINGS, source, alertIdPrefix: 'bench', signIn });
  const [ours, pulses, alerts]: [Minute[], MinutePulse[], AlertEvent[]] = [[], [], []];
  let [bpms, toStore]: [number[], DriverBaseline | null] = [[], null];
  for (const second of new IntervalFeed().push(intervals)) {
    const { timeS } = second;
    const { events, snapshot, toSave } = cab.step({
      second: {
        timeS,
        intervals: second.intervals,
        fault: second.fault,
        context: { isSeated: seated?.[timeS] },
      },
    });
    toStore = toSave.baseline;
    for (const event of events) {
      if (event.type === 'state' && event.heartRateBpm) bpms.push(event.heartRateBpm);
      if (event.type === 'alert') alerts.push(event);
    }
    if (timeS % 60 !== 0) continue;
    const { state } = snapshot.verdict;
    const levels = snapshot.alerts.flatMap(({ kind, level }) => (kind === 'stress' ? level : []));
    const level =
      1 + (['notice', 'warning', 'critical'] as const).findLastIndex((one) => levels.includes(one));
    ours.push({ isJudged: state !== 'unknown', isHigh: state === 'high', level });
    const outOfSeatShare = seated ? 1 - mean(seated.slice(timeS - 60, timeS).map(Number)) : 0;
    pulses.push({ bpm: mean(bpms), outOfSeatShare });
    bpms = [];
  }
  return { minutes: [ours, ...Object.values(SHIFT_RULES).map((rule) => rule(pulses))], alerts, toStore };
}
