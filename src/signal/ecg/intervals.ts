import type { Interval } from '../../base/heart-signal.js';
import type { Beat } from './beat.js';

/** A longer time between two beats means lost signal, not a real interval. */
const LONGEST_INTERVAL_S = 3;

export function intervalsBetween(beats: readonly Pick<Beat, 'timeS' | 'trusted'>[]): Interval[] {
  return beats.flatMap((beat, i) => {
    const last = beats[i - 1];
    return last?.trusted && beat.trusted && beat.timeS - last.timeS <= LONGEST_INTERVAL_S
      ? { endS: beat.timeS, ms: 1000 * (beat.timeS - last.timeS) }
      : [];
  });
}
