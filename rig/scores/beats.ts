import type { Settings } from '../../src/base/settings/schema.js';
import { standardDeviation } from '../../src/signal/dsp/statistics.js';
import type { Beat } from '../../src/signal/ecg/beat.js';
import { createDetector } from '../../src/signal/ecg/detector.js';
import type { Samples } from '../datasets/files.js';
import type { AnnotatedEcg } from '../datasets/mitbih.js';

const TOLERANCE_S = 0.15;
const EC57_LEARNING_S = 300;

export interface Counts {
  real: number;
  found: number;
  matched: number;
  trusted: number;
  trustedAndMatched: number;
  announcedWithin1S: number;
}

export interface Score extends Counts {
  readonly jitterMs: number;
}

export function detect({ samples, sampleRateHz }: Samples, detector: Settings['ecg']['detector']): Beat[] {
  const running = createDetector({ sampleRateHz, origin: 'benchmark' }, { detector });
  return [...running.push(samples), ...running.finish()];
}

/** Pairs beats with reference times one to one, each with the nearest within the tolerance. */
export function matchBeats(beats: readonly Beat[], referenceS: readonly number[]): [Beat, number][] {
  const pairs: [Beat, number][] = [];
  const distance = (b: number, r: number): number =>
    Math.abs((beats[b]?.timeS ?? Infinity) - (referenceS[r] ?? -Infinity));
  for (let b = 0, r = 0; b < beats.length && r < referenceS.length; ) {
    const early = beats[b]!.timeS < referenceS[r]!;
    const nextIsNearer = (early ? distance(b + 1, r) : distance(b, r + 1)) < distance(b, r);
    if (distance(b, r) <= TOLERANCE_S && !nextIsNearer) pairs.push([beats[b++]!, referenceS[r++]!]);
    else if (early) b++;
    else r++;
  }
  return pairs;
}

export function score(beats: readonly Beat[], referenceS: readonly number[]): Score {
  const pairs = matchBeats(beats, referenceS);
  return {
    real: referenceS.length,
    found: beats.length,
    matched: pairs.length,
    trusted: beats.filter((beat) => beat.trusted).length,
    trustedAndMatched: pairs.filter(([beat]) => beat.trusted).length,
    announcedWithin1S: beats.filter((beat) => beat.reportedS - beat.timeS <= 1).length,
    jitterMs: 1000 * standardDeviation(pairs.map(([beat, realS]) => beat.timeS - realS)),
  };
}

/** AAMI EC57 leaves out the first five minutes and ventricular flutter. */
export function scoreAsEc57(beats: readonly Beat[], ecg: AnnotatedEcg): Score {
  const counts = (timeS: number): boolean =>
    timeS >= EC57_LEARNING_S && !ecg.flutter.some(({ fromS, toS }) => timeS >= fromS && timeS <= toS);
  return score(
    beats.filter((beat) => counts(beat.timeS)),
    ecg.beatsS.filter(counts),
  );
}

export function gross(scores: readonly Counts[]): Counts {
  const total: Counts = {
    real: 0,
    found: 0,
    matched: 0,
    trusted: 0,
    trustedAndMatched: 0,
    announcedWithin1S: 0,
  };
  for (const one of scores) for (const key of Object.keys(total) as (keyof Counts)[]) total[key] += one[key];
  return total;
}

export function f1Percent({ real, found, matched }: Counts): number {
  return (200 * matched) / (real + found);
}
