import type { HeartSignal, Interval } from '../../base/heart-signal.js';
import type { Settings } from '../../base/settings/schema.js';
import type { Second } from '../monitor/feeds/second.js';
import { summariseSeries, type WindowFeatures } from '../monitor/window.js';
import { PROTOCOL, type ProtocolStep } from './protocol.js';

/** A recording of the whole profile may stop this much early, as a list of intervals does at its last beat. */
const END_TOLERANCE_S = 5;

/** Whoever leads the driver through the steps. The signal waits while it asks for a rating. */
export interface Guide {
  cue(step: ProtocolStep, text: string, timeS: number): void;
  /** How well the step worked, from 0 to 10, or null when the driver does not say. */
  rate(step: ProtocolStep): Promise<number | null>;
}

export interface StepResult {
  readonly step: ProtocolStep;
  /** Null when noise or an irregular rhythm spoiled the step. */
  readonly features: WindowFeatures | null;
  readonly rating: number | null;
}

export function stepFeatures(
  { durationS }: ProtocolStep,
  {
    source,
    startS,
    intervals,
  }: { source: HeartSignal['kind']; startS: number; intervals: readonly Interval[] },
  settings: Settings,
): WindowFeatures | null {
  const inStep = intervals.map(({ endS, ms }) => ({ endS: endS - startS, ms }));
  return summariseSeries({ source, durationS, intervals: inStep }, settings);
}

/** Walks through the protocol on the signal's clock. Fewer results than steps mean that the signal ended. */
export async function runProfile(
  seconds: AsyncIterable<Second>,
  source: HeartSignal['kind'],
  settings: Settings,
  guide: Guide,
): Promise<StepResult[]> {
  const results: StepResult[] = [];
  let intervals: Interval[] = [];
  let startS = 0;
  let nowS = 0;
  let cuesGiven = 0;

  const giveCues = (step: ProtocolStep): void => {
    for (; (step.cues[cuesGiven]?.atS ?? Infinity) <= nowS - startS; cuesGiven++) {
      guide.cue(step, step.cues[cuesGiven]!.text, nowS);
    }
  };
  const finish = async (step: ProtocolStep): Promise<void> => {
    const features = stepFeatures(step, { source, startS, intervals }, settings);
    results.push({ step, features, rating: await guide.rate(step) });
    intervals = [];
    startS = nowS;
    cuesGiven = 0;
  };

  giveCues(PROTOCOL[0]!);
  for await (const second of seconds) {
    nowS = second.timeS;
    intervals.push(...second.intervals);
    if (nowS - startS >= PROTOCOL[results.length]!.durationS) await finish(PROTOCOL[results.length]!);
    if (results.length === PROTOCOL.length) return results;
    giveCues(PROTOCOL[results.length]!);
  }
  const last = PROTOCOL.at(-1)!;
  if (results.length === PROTOCOL.length - 1 && nowS - startS >= last.durationS - END_TOLERANCE_S)
    await finish(last);
  return results;
}
