import { mean } from '../../../signal/dsp/statistics.js';
import type { Second } from './second.js';

export const BELT_RATE_HZ = 4;

/** A breathing belt. It gives its samples since it was last asked, up to the signal's time. */
export type Belt = (timeS: number) => Float64Array | Promise<Float64Array>;

/** Adds the belt's curve to each second. */
export function withBelt(seconds: AsyncIterable<Second>, belt: Belt | undefined): AsyncIterable<Second> {
  return belt ? addCurves(seconds, belt) : seconds;
}

async function* addCurves(seconds: AsyncIterable<Second>, belt: Belt): AsyncGenerator<Second> {
  for await (const second of seconds) {
    const samples = await belt(second.timeS);
    const step = samples.length / BELT_RATE_HZ;
    const curve = Array.from({ length: BELT_RATE_HZ }, (_, i) =>
      mean(samples.subarray(Math.floor(i * step), Math.ceil((i + 1) * step))),
    );
    yield { ...second, belt: curve };
  }
}

/** A belt that is read from a recording, no further than it is asked. */
export function recordedBelt(blocks: AsyncIterable<Float64Array>, sampleRateHz: number): Belt {
  const iterator = blocks[Symbol.asyncIterator]();
  let unread: Float64Array = new Float64Array(0);
  let givenCount = 0;
  return async (timeS) => {
    const samples = new Float64Array(Math.round(timeS * sampleRateHz) - givenCount).fill(Number.NaN);
    givenCount += samples.length;
    for (let filled = 0; filled < samples.length; ) {
      if (unread.length === 0) {
        const { done, value } = await iterator.next();
        if (done) break;
        unread = value;
      }
      const part = unread.subarray(0, samples.length - filled);
      samples.set(part, filled);
      filled += part.length;
      unread = unread.subarray(part.length);
    }
    return samples;
  };
}
