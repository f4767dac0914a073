import type { Clock } from '../stress/monitor/time-off.js';
import { isClockSet } from './wall-clock.js';

/** More than a time server's gradual corrections in a shift. */
const LEAST_JUMP_MS = 10_000;

/** The unit's one clock: the system's, or one that starts at a given time and then follows the signal. */
export class CabClock {
  /** The signal's time. */
  timeS = 0;
  jumpCount = 0;
  private last = readSystemClock();

  constructor(private readonly startMs?: number) {}

  get now(): Clock {
    if (this.startMs !== undefined) return { timeMs: this.startMs + 1000 * this.timeS };
    return { timeMs: Date.now(), isSet: this.last.isSet };
  }

  /** Takes each second. Returns the clock if it has been set or moved. */
  advanceTo(timeS: number): Clock | undefined {
    this.timeS = timeS;
    if (this.startMs !== undefined) return undefined;
    const [last, clock] = [this.last, readSystemClock()];
    if (clock.isSet === last.isSet && Math.abs(clock.offsetMs - last.offsetMs) < LEAST_JUMP_MS)
      return undefined;
    this.last = clock;
    this.jumpCount++;
    return this.now;
  }

  /** The function that it returns says when this moment was, by the clock as it has been set since. */
  mark(): () => string {
    const [markedMs, { timeMs }] = [performance.now(), this.now];
    return () =>
      new Date(
        this.startMs === undefined ? Date.now() - (performance.now() - markedMs) : timeMs,
      ).toISOString();
  }
}

/** The offset from the steady clock changes only when the system's is moved. */
function readSystemClock(): { isSet: boolean; offsetMs: number } {
  return { isSet: isClockSet(), offsetMs: Date.now() - performance.now() };
}
