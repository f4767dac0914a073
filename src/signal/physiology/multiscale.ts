import { coarseGrained, sampleEntropy } from '../dsp/entropy.js';
import { presentValues } from '../dsp/series.js';
import { mean, median, standardDeviation } from '../dsp/statistics.js';
import type { Measure } from '../hrv/measures.js';

export const ENTROPY_RATE_HZ = 4;
export const SCALE_COUNT = 10;

const TOLERANCE_PER_CHANNEL = 0.15;
/** Barua asks for 300 vectors. From 100 to 300 the value is rough; below 100 it is meaningless. */
const FEWEST_VECTORS = 100;
/** The time grows with the square of the length, so a long recording gives the median of a few stretches. */
const STRETCH = { length: 900 * ENTROPY_RATE_HZ, mostCount: 4 };
/** A channel with more missing data is left out, because a gap in one channel removes the vectors of all. */
const LEAST_PRESENT_SHARE = 0.75;

/** Each channel is standardised once, and the tolerance stays the same at every scale. */
export function multiscaleEntropy(channels: readonly Float64Array[]): Measure[] {
  const standardised = channels.map((values) => {
    const present = [...presentValues(values)];
    const [centre, spread] = [mean(present), standardDeviation(present)];
    return values.map((value) => (value - centre) / spread);
  });
  return Array.from({ length: SCALE_COUNT }, (_, i) => {
    const coarse = standardised.map((values) => coarseGrained(values, i + 1));
    const { vectorCount, nats } = sampleEntropy(coarse, TOLERANCE_PER_CHANNEL * channels.length);
    if (vectorCount < FEWEST_VECTORS)
      return {
        missing: `too short or too gappy: needs ${Math.ceil(((FEWEST_VECTORS + 2) * (i + 1)) / ENTROPY_RATE_HZ)} s in all channels`,
      };
    return nats ?? { missing: 'no pattern repeats' };
  });
}

/**
 * Uses only the channels that vary and have enough data. Returns the reason as a string if there is no
 * result.
 */
export function fuseChannels(
  all: Readonly<Record<string, Float64Array>>,
): { channels: string[]; scales: Measure[] } | string {
  const longest = Math.max(0, ...Object.values(all).map((values) => values.length));
  const usable = Object.entries(all).filter(
    ([, values]) => presentValues(values).length >= LEAST_PRESENT_SHARE * longest && varies(values),
  );
  if (usable.length === 0) return 'no channel both varies and is there for most of the time';
  const length = Math.min(...usable.map(([, values]) => values.length));
  const size = Math.min(length, STRETCH.length);
  const count = Math.min(STRETCH.mostCount, Math.round(length / size));
  const results = Array.from({ length: count }, (_, i) => {
    const first = Math.round((i * (length - size)) / (count - 1 || 1));
    return multiscaleEntropy(usable.map(([, values]) => values.subarray(first, first + size)));
  });
  const scales = results[0]!.map((firstResult, scale) => {
    const found = results.map((result) => result[scale]!).filter((value) => typeof value === 'number');
    return found.length > 0 ? median(found) : firstResult;
  });
  return { channels: usable.map(([name]) => name), scales };
}

function varies(values: Float64Array): boolean {
  const present = [...presentValues(values)];
  return standardDeviation(present) > 1e-7 * Math.abs(mean(present));
}
