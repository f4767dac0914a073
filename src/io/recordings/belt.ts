import { type Belt, recordedBelt } from '../../stress/monitor/feeds/belt.js';
import { findBodyChannel, SLOWEST_BREATHING_HZ } from './body-channels.js';
import { openRecording, type ReadOptions } from './open.js';

/**
 * A recording's breathing belt, if it has one that can show breaths. A fault in it is reported and stops only
 * the belt.
 */
export async function openBelt(path: string, options: ReadOptions = {}): Promise<Belt | undefined> {
  const channel = findBodyChannel(await openRecording(path, options), 'belt');
  if (!channel?.sampleRateHz || channel.sampleRateHz < SLOWEST_BREATHING_HZ) return undefined;
  async function* blocks(): AsyncGenerator<Float64Array> {
    try {
      yield* channel!.read();
    } catch (error) {
      options.onWarning?.(`${(error as Error).message}; going on without the breathing belt`);
    }
  }
  return recordedBelt(blocks(), channel.sampleRateHz);
}
