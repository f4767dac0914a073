import { checkStep } from '../limits.js';
import { missingSamples } from '../missing.js';
import type { Rows } from '../recording.js';
import type { Clock } from './clock.js';

/** Puts samples that were taken at uneven times on an even grid, along straight lines between them. */
export async function* resample(
  path: string,
  blocks: AsyncIterable<Rows>,
  { rateHz, longestStepS }: Pick<Clock, 'rateHz' | 'longestStepS'>,
): AsyncGenerator<Float64Array> {
  let startS: number | undefined;
  let [lastS, lastValue, sampleCount] = [0, Number.NaN, 0];
  for await (const { values, timesS, lineNumbers } of blocks) {
    const samples: number[] = [];
    for (const [i, value] of values.entries()) {
      if (Number.isNaN(timesS[i])) continue;
      startS ??= timesS[i]!;
      const timeS = timesS[i]! - startS;
      const stepS = timeS - lastS;
      checkStep(path, lineNumbers[i]!, stepS, longestStepS);
      const dueCount = Math.ceil(timeS * rateHz);
      if (stepS > longestStepS) {
        yield Float64Array.from(samples.splice(0));
        yield* missingSamples(dueCount - sampleCount);
        sampleCount = Math.max(sampleCount, dueCount);
      }
      for (; sampleCount < dueCount; sampleCount++)
        samples.push(lastValue + ((value - lastValue) * (sampleCount / rateHz - lastS)) / stepS);
      [lastS, lastValue] = [timeS, value];
    }
    yield Float64Array.from(samples);
  }
}
