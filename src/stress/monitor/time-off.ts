/** The time of day at one second of the signal. */
export interface Clock {
  readonly timeMs: number;
  /** Whether a time server has set it. Absent for a clock that is given to a replay. */
  readonly isSet?: boolean;
}

/** When something was saved. */
export interface Stamp {
  readonly clockTime: string;
  readonly isClockSet?: boolean;
}

export function stampOf({ timeMs, isSet }: Clock, laterS: number = 0): Stamp {
  return { clockTime: new Date(timeMs + 1000 * laterS).toISOString(), isClockSet: isSet };
}

/** A clock that has stood still or gone back shows no time off. */
export function secondsSince({ clockTime }: Stamp, clock: Clock | undefined): number {
  return clock ? Math.max(0, (clock.timeMs - Date.parse(clockTime)) / 1000) : 0;
}

/** From a clock that was not set to one that is, the gap is that clock's error as much as time off. */
export function provenSecondsSince(stamp: Stamp, clock: Clock | undefined): number {
  return stamp.isClockSet === false && clock?.isSet ? 0 : secondsSince(stamp, clock);
}
