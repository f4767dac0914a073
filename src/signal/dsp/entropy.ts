import { countNearPairs } from './near-pairs.js';
import { mean } from './statistics.js';

/** The embedding dimension of each channel, with a lag of one. */
const DIMENSION = 2;

export interface Entropy {
  readonly vectorCount: number;
  /** Null when no two vectors are alike, so that there is nothing to compare. */
  readonly nats: number | null;
}

/**
 * Multivariate sample entropy by Ahmed and Mandic's full method: each channel in turn is extended by one
 * sample, and all those longer vectors are compared with each other. With one channel it is Richman and
 * Moorman's sample entropy. A vector that holds a NaN is left out, so none spans a gap.
 */
export function sampleEntropy(channels: readonly Float64Array[], tolerance: number): Entropy {
  const isWhole = (start: number): boolean =>
    channels.every((values) => values.subarray(start, start + DIMENSION + 1).every(Number.isFinite));
  const starts = [...Array(Math.max(0, channels[0]!.length - DIMENSION)).keys()].filter(isWhole);
  const vectorCount = starts.length;
  if (vectorCount < 2) return { vectorCount, nats: null };

  const coordinatesExtending = (extended: number | null): Float64Array[] =>
    channels.flatMap((values, channel) =>
      Array.from({ length: DIMENSION + (channel === extended ? 1 : 0) }, (_, lag) =>
        Float64Array.from(starts, (start) => values[start + lag]!),
      ),
    );
  const extensions = channels.map((_, channel) => coordinatesExtending(channel));
  const pooled = extensions[0]!.map((_, axis) => {
    const all = new Float64Array(channels.length * vectorCount);
    for (const [channel, coordinates] of extensions.entries())
      all.set(coordinates[axis]!, channel * vectorCount);
    return all;
  });
  const nearShare = (coordinates: readonly Float64Array[]): number => {
    const count = coordinates[0]!.length;
    return countNearPairs(coordinates, tolerance) / ((count * (count - 1)) / 2);
  };
  const nats = Math.log(nearShare(coordinatesExtending(null)) / nearShare(pooled));
  return { vectorCount, nats: Number.isFinite(nats) ? nats : null };
}

/** The means of stretches of `scale` values. */
export function coarseGrained(values: Float64Array, scale: number): Float64Array {
  return Float64Array.from({ length: Math.floor(values.length / scale) }, (_, i) =>
    mean(values.subarray(i * scale, (i + 1) * scale)),
  );
}
