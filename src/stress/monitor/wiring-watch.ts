import { type Context, isOutOfSeat, isParked } from './feeds/context.js';
import type { Second } from './feeds/second.js';
import { POLICY } from './policy-table.js';

const INPUTS = {
  ignition: { key: 'isIgnitionOn', stopsMonitoring: isParked },
  seat: { key: 'isSeated', stopsMonitoring: isOutOfSeat },
} as const;
export type WiredInput = keyof typeof INPUTS;
const NAMES = Object.keys(INPUTS) as WiredInput[];

/** A broken wire must not stop the monitoring for good: its input is ignored until it changes again. */
export class WiringWatch {
  private readonly wornS: Record<WiredInput, number>;
  private readonly lastReadS = { ignition: 0, seat: 0 };
  private lastBeatS = -Infinity;

  constructor(wornS: Record<WiredInput, number> = { ignition: 0, seat: 0 }) {
    this.wornS = { ...wornS };
  }

  get saved(): Record<WiredInput, number> {
    return { ...this.wornS };
  }

  get suspect(): WiredInput | null {
    return NAMES.find((input) => this.wornS[input] >= POLICY.wire.suspectAfterS) ?? null;
  }

  /** Takes each second, and returns as much of its context as can be believed. */
  believed({ timeS, intervals, context = {} }: Second): Context {
    if (intervals.length > 0) this.lastBeatS = timeS;
    const isWorn = timeS - this.lastBeatS < POLICY.wire.longestGapS;
    let believed = context;
    for (const input of NAMES) {
      const { key, stopsMonitoring } = INPUTS[input];
      if (context[key] !== undefined) this.lastReadS[input] = timeS;
      // An input that has been taken out of the settings would never change again.
      if (context[key] === true || timeS - this.lastReadS[input] > POLICY.wire.longestGapS)
        this.wornS[input] = 0;
      else if (isWorn && stopsMonitoring(context)) this.wornS[input]++;
      if (this.wornS[input] >= POLICY.wire.suspectAfterS) believed = { ...believed, [key]: undefined };
    }
    return believed;
  }
}
