import type { Interval } from '../../base/heart-signal.js';
import type { Beat } from './beat.js';

/** A longer time between two beats means lost signal, not a real interval. */
export const LONGEST_INTERVAL_S = 3;

type Marked = Pick<Beat, 'timeS' | 'trusted' | 'clear'>;

/** Between neighbours that both have the mark. A beat without `clear` goes by `trusted`. */
export function intervalsBetween(
  beats: readonly Marked[],
  mark: 'trusted' | 'clear' = 'trusted',
): Interval[] {
  const counts = (beat: Marked): boolean => beat[mark] ?? beat.trusted;
  return beats.flatMap((beat, i) => {
    const last = beats[i - 1];
    return last && counts(last) && counts(beat) && beat.timeS - last.timeS <= LONGEST_INTERVAL_S
      ? { endS: beat.timeS, ms: 1000 * (beat.timeS - last.timeS) }
      : [];
  });
}
