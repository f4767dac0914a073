import { samplesIn } from './clock.js';
import type { Trace } from './trace.js';

const QRS_REACH = { before: samplesIn(0.08), after: samplesIn(0.06) };
const LEVEL_REACH = samplesIn(0.25);

const surroundings = new Float64Array(LEVEL_REACH / 2 + 1);

/** The R peak of a beat that is unlike the template. */
export function placePeak({ kernel, wave }: Trace, position: number): number {
  const centre = Math.round(position);
  // Every fourth sample gives the resting level as well as all of them do.
  for (let i = 0; i < surroundings.length; i++) surroundings[i] = wave.at(centre - LEVEL_REACH + 4 * i);
  const level = surroundings.sort()[surroundings.length >> 1]!;
  const first = centre - QRS_REACH.before;
  const length = QRS_REACH.before + 1 + QRS_REACH.after;
  return first + kernel.calls.tallestDeflection(4 * wave.offsetOf(first), length, level, -1);
}
