import type { Settings } from '../base/settings/schema.js';
import { beltOf } from '../io/recordings/belt.js';
import { readContext } from '../io/recordings/context.js';
import { upToFault } from '../io/recordings/heart/preview.js';
import { heartSignalOf, openHeartSignal, openRecording } from '../io/recordings/open.js';
import type { CabSetup } from '../unit/daemon.js';
import type { Flags } from './options.js';
import { warn } from './output.js';
import { progressBar } from './progress.js';
import { readOptionsFrom } from './recordings.js';

const LOOK_AHEAD_MS = 1000;

export async function openReplay(
  path: string,
  flags: Flags & { speed: number; context?: string },
  { hardware }: Settings,
): Promise<Pick<CabSetup, 'signal' | 'belt' | 'context' | 'speed'>> {
  const { speed } = flags;
  const isPaced = speed !== Infinity;
  const options = { ...readOptionsFrom(flags), onProgress: progressBar(path) };
  const recording = await openRecording(path, options);
  const signal = await heartSignalOf(recording, isPaced ? { ...options, onRead: undefined } : options);
  const context =
    flags.context === undefined ? undefined : await readContext(flags.context, hardware.can?.mostIdleRpm);
  if (isPaced) sayWhatIsRead(path, flags).catch((error: Error) => warn(error.message));
  return { signal, belt: beltOf(recording, warn), context, speed };
}

/** A replay may last hours, so a quick pass beside it says what was read. A fault is left for the replay to meet. */
async function sayWhatIsRead(path: string, flags: Flags): Promise<void> {
  const { blocks } = await openHeartSignal(path, { ...readOptionsFrom(flags), onRead: warn });
  const untilMs = performance.now() + LOOK_AHEAD_MS;
  for await (const _ of upToFault<unknown>(blocks)) if (performance.now() > untilMs) break;
}
