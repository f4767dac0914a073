import { clockText } from '../base/clock-text.js';
import { packageManifest } from '../base/package-file.js';
import { digestOf } from '../io/cab-recording/format.js';
import { readCabRecording } from '../io/cab-recording/read.js';
import { Cab } from '../stress/monitor/cab.js';
import type { CabOutput } from '../stress/monitor/step.js';

/** Gives each second of a recording as today's cab decides it. It needs no data folder. */
export async function* replayRecording(
  path: string,
  warn: (message: string) => void,
): AsyncGenerator<CabOutput & { readonly timeS: number }> {
  let cab: Cab | undefined;
  let [timeS, hasDiffered] = [0, false];
  for await (const part of readCabRecording(path)) {
    if ('start' in part) {
      if (cab) warn(`${path}: the monitor was started again here`);
      if (part.release !== packageManifest().version)
        warn(`${path} was recorded by release ${part.release}, and is replayed with today's rules`);
      [cab, timeS, hasDiffered] = [new Cab(part.start), 0, false];
    } else if ('inputs' in part) {
      const outputs = part.inputs.map((input) => ({ ...cab!.step(input), timeS: input.second.timeS }));
      if (!hasDiffered && digestOf(outputs.flatMap(({ events }) => events)) !== part.digest) {
        warn(
          `${path}: after ${clockText(timeS)}, today's rules give other events than the release that recorded it`,
        );
        hasDiffered = true;
      }
      yield* outputs;
      timeS = outputs.at(-1)?.timeS ?? timeS;
    } else {
      warn(`${path} is cut short after ${clockText(timeS)}, as by a power failure`);
    }
  }
}
