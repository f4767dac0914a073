import { InputError } from '../../base/input-error.js';
import type { ContextChange } from '../../stress/monitor/feeds/context.js';
import { MachineBus, parseFrame } from './j1939.js';
import { isComment } from './text/cells.js';
import { readLines } from './text/lines.js';

const LONGEST_DAYS = 30;

/** When the machine worked, by a `candump -L` log whose first frame is time 0. It is read as a stream. */
export async function changesInCanLog(path: string, mostIdleRpm: number): Promise<ContextChange[]> {
  const bus = new MachineBus(mostIdleRpm);
  const changes: ContextChange[] = [];
  let [firstS, nextS, badLine]: [number | null, number, number | null] = [null, 0, null];
  const advanceTo = (timeS: number): void => {
    for (; nextS < timeS; nextS++) {
      const isWorking = bus.isWorkingAt(nextS);
      if (isWorking !== changes.at(-1)?.context.isWorking)
        changes.push({ timeS: nextS, context: { isWorking } });
    }
  };
  for await (const lines of readLines(path)) {
    for (const line of lines) {
      if (isComment(line)) continue;
      // A log may end in the middle of a line, so a bad one is refused only when another follows.
      if (badLine !== null)
        throw new InputError(`${path}:${badLine}`, 'is no frame as `candump -L` writes it');
      const frame = parseFrame(line.text);
      if (!frame) {
        badLine = line.lineNumber;
        continue;
      }
      firstS ??= frame.timeS;
      const timeS = frame.timeS - firstS;
      if (timeS < nextS - 2 || timeS > LONGEST_DAYS * 86_400)
        throw new InputError(
          `${path}:${line.lineNumber}`,
          timeS < nextS ? 'time goes back' : `time passes the limit of ${LONGEST_DAYS} days`,
        );
      advanceTo(timeS);
      bus.take(frame, timeS);
    }
  }
  advanceTo(nextS + 10);
  if (changes.length === 0)
    throw new InputError(path, 'holds no J1939 engine speed or wheel speed that tells work from rest');
  return changes;
}
