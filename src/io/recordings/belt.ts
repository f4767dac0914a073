import { type Belt, recordedBelt } from '../../stress/monitor/feeds/belt.js';
import { findBodyChannel, SLOWEST_BREATHING_HZ } from './body-channels.js';
import type { ReadOptions, Recording } from './recording.js';

/**
 * A recording's breathing belt, if it has one that can show breaths. A fault in it is reported and stops only
 * the belt.
 */
export function beltOf(recording: Recording, onWarning?: ReadOptions['onWarning']): Belt | undefined {
  const channel = findBodyChannel(recording, 'belt');
  if (!channel?.sampleRateHz || channel.sampleRateHz < SLOWEST_BREATHING_HZ) return undefined;
  async function* blocks(): AsyncGenerator<Float64Array> {
    try {
      yield* channel!.read();
    } catch (error) {
      onWarning?.(`${(error as Error).message}; going on without the breathing belt`);
    }
  }
  return recordedBelt(blocks(), channel.sampleRateHz);
}
