import { InputError } from '../../../base/input-error.js';
import type { Channel } from '../recording.js';

export const PREVIEW_COUNT = 20_000;

/** Ends at a fault in the file, which matters only if the channel is chosen, and is reported then. */
export async function* upToFault<Block>(blocks: AsyncIterable<Block>): AsyncGenerator<Block> {
  try {
    yield* blocks;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

/** The channel in pieces of one length. The last is shorter. */
export async function* windowsOf(channel: Channel, sampleCount: number): AsyncGenerator<Float64Array> {
  let window: number[] = [];
  for await (const block of upToFault(channel.read())) {
    for (const sample of block) {
      if (window.push(sample) < sampleCount) continue;
      yield Float64Array.from(window);
      window = [];
    }
  }
  yield Float64Array.from(window);
}

export async function firstSamples(channel: Channel): Promise<number[]> {
  const { value } = await windowsOf(channel, PREVIEW_COUNT).next();
  return [...(value as Float64Array)];
}
