import { mean, standardDeviation, sum } from '../dsp/statistics.js';
import type { Measure } from './measures.js';

/** The Task Force's bins, of 1/128 s. */
const BIN_MS = 7.8125;
const FEWEST_FOR_HISTOGRAM = 50;
const LONGEST_BINNED_MS = 4000;
const SEGMENT_S = 300;
/** A segment needs half the beats of a pulse of 40, spread over most of its five minutes. */
const FULL_ENOUGH = { count: 100, spanS: 240 };

export function histogramMeasures(normalMs: readonly number[]): Record<'triangularIndex' | 'tinn', Measure> {
  const binned = normalMs.filter((ms) => ms < LONGEST_BINNED_MS);
  if (binned.length < FEWEST_FOR_HISTOGRAM) {
    const tooFew = { missing: `too short: needs ${FEWEST_FOR_HISTOGRAM} normal intervals` };
    return { triangularIndex: tooFew, tinn: tooFew };
  }
  const counts = Array<number>(LONGEST_BINNED_MS / BIN_MS + 1).fill(0);
  // An interval on a bin's edge belongs to the bin above, whichever way floating point rounded it.
  for (const ms of binned) counts[Math.floor(ms / BIN_MS + 1e-9)]!++;
  const apex = counts.indexOf(Math.max(...counts));
  const width = footOf(counts.slice(0, apex + 1).reverse()) + footOf(counts.slice(apex));
  return {
    triangularIndex: binned.length / counts[apex]!,
    tinn: counts[apex] === binned.length ? { missing: 'all intervals lie in one bin' } : BIN_MS * width,
  };
}

/** The distance from the apex (the first bin) at which one side of the best-fitting triangle reaches zero. */
function footOf(side: readonly number[]): number {
  const errors = side.map((_, last) =>
    sum(side.map((count, i) => (count - side[0]! * Math.max(0, 1 - i / (last + 1))) ** 2)),
  );
  return 1 + errors.indexOf(Math.min(...errors));
}

/** The spread of five-minute means, and the mean of five-minute spreads. */
export function segmentMeasures(
  beats: readonly { endS: number; ms: number }[],
): Record<'sdann' | 'sdnnIndex', Measure> {
  const segments = new Map<number, (typeof beats)[number][]>();
  for (const beat of beats) {
    const index = Math.ceil(beat.endS / SEGMENT_S);
    if (!segments.get(index)?.push(beat)) segments.set(index, [beat]);
  }
  const filled = [...segments.values()]
    .filter(
      (segment) =>
        segment.length >= FULL_ENOUGH.count && segment.at(-1)!.endS - segment[0]!.endS >= FULL_ENOUGH.spanS,
    )
    .map((segment) => segment.map(({ ms }) => ms));
  const tooFew = { missing: 'too short: needs two stretches of five minutes' };
  if (filled.length < 2) return { sdann: tooFew, sdnnIndex: tooFew };
  return { sdann: standardDeviation(filled.map(mean)), sdnnIndex: mean(filled.map(standardDeviation)) };
}
