// All that the package offers to programs. Whatever is exported here is kept in every later release.

import type { Interval } from './base/heart-signal.js';
import { InputError } from './base/input-error.js';
import { DEFAULT_SETTINGS } from './base/settings/schema.js';
import { median, stepsOf } from './signal/dsp/statistics.js';
import type { Beat, BeatDetector } from './signal/ecg/beat.js';
import { createDetector } from './signal/ecg/detector.js';
import { intervalsBetween } from './signal/ecg/intervals.js';
import { checkIntervals } from './signal/hrv/artefacts/check.js';
import { HRV_MEASURES, type Hrv, measureHrv } from './signal/hrv/hrv.js';
import { allMissing, tabulate } from './signal/hrv/measures.js';
import { type Case, CaseIndex, type FeatureMatch, type Features } from './stress/cbr/retrieval.js';
import { euclideanSimilarity } from './stress/cbr/similarity.js';

export type { Beat, BeatDetector, Case, FeatureMatch, Features, Hrv };
export { InputError };

/** Finds R peaks as the samples come, in any unit, at 80 Hz to 20 kHz. */
export function createBeatDetector({ sampleRateHz }: { sampleRateHz: number }): BeatDetector {
  if (!Number.isFinite(sampleRateHz)) throw new InputError('sampleRateHz', 'is not a number');
  return createDetector({ sampleRateHz, origin: 'sampleRateHz' }, DEFAULT_SETTINGS.ecg);
}

/** HRV after the artefact filter, between trusted neighbours. What cannot be measured is null, and `reasons` says why. */
export function hrvOfBeats(beats: readonly Pick<Beat, 'timeS' | 'trusted'>[]): Hrv {
  const odd = beats.findIndex(
    ({ timeS }, i) => !(timeS > (beats[i - 1]?.timeS ?? -Infinity) && Number.isFinite(timeS)),
  );
  if (odd >= 0) throw new InputError(`beats[${odd}].timeS`, 'is not a time after the beat before it');
  if (median(stepsOf(beats.map(({ timeS }) => timeS))) > 100)
    return noHrv('the beats lie minutes apart; give timeS in seconds');
  const intervals = intervalsBetween(beats);
  if (intervals.length === 0 && beats.length > 5 && !beats.some(({ trusted }) => trusted))
    return noHrv('none of the beats is trusted');
  return hrvOf(intervals, 'ecg');
}

/** The same for intervals that follow each other without a gap. */
export function hrvOfIntervals(intervalsMs: readonly number[]): Hrv {
  let endS = 0;
  const intervals = intervalsMs.map((ms, i) => {
    if (!(ms > 0 && Number.isFinite(ms)))
      throw new InputError(`intervalsMs[${i}]`, 'is not a number above zero');
    endS += ms / 1000;
    return { endS, ms };
  });
  if (median(intervalsMs) < 3) return noHrv('the intervals seem to be in seconds; give milliseconds');
  return hrvOf(intervals, 'intervals');
}

export interface RetrievedCase<Label extends string> {
  readonly case: Case<Label>;
  /** From 0 to 1. */
  readonly similarity: number;
  /** Weight times similarity, added up over these, gives the case's. */
  readonly features: readonly FeatureMatch[];
}

/**
 * Weighted nearest-neighbour retrieval. Each feature is scaled by its range among the cases, and one that either side
 * lacks drops out. The returned function gives the `count` nearest, the most similar first.
 */
export function createRetriever<Label extends string>(
  cases: readonly Case<Label>[],
  weights: Features,
): (query: Features, count: number) => RetrievedCase<Label>[] {
  for (const [name, weight = 0] of Object.entries(weights))
    if (!(weight >= 0 && Number.isFinite(weight)))
      throw new InputError(`weights.${name}`, 'is not a number from zero up');
  const featureNames = [...new Set(cases.flatMap(({ features }) => Object.keys(features)))];
  checkNames(
    'weights',
    Object.keys(weights).filter((name) => weights[name]),
    featureNames,
  );
  const index = new CaseIndex([...cases], weights, euclideanSimilarity, true);
  return (query, count) => {
    if (!Number.isInteger(count) || count < 1)
      throw new InputError('count', 'is not a whole number above zero');
    checkNames('query', Object.keys(query), featureNames);
    const measured = Object.fromEntries(Object.entries(query).filter(([, value]) => Number.isFinite(value)));
    return index.nearest(measured, count).map(({ known, similarity }) => ({
      case: known,
      similarity,
      features: index.explain(measured, known),
    }));
  };
}

/** A name that no case has may be meant for other cases, unless all are such, or it is a slip of letter case. */
function checkNames(place: string, names: readonly string[], known: readonly string[]): void {
  const plain = (name: string): string => name.toLowerCase().replace(/[\W_]/g, '');
  const unknown = names.filter((name) => !known.includes(name));
  const isSlip = (name: string): boolean =>
    known.some((other) => plain(other) === plain(name) && !names.includes(other));
  const wrong = unknown.length === names.length ? unknown[0] : unknown.find(isSlip);
  if (wrong !== undefined && known.length > 0)
    throw new InputError(`${place}.${wrong}`, `no case has this feature; they have ${known.join(', ')}`);
}

const noHrv = (reason: string): Hrv => tabulate(allMissing(HRV_MEASURES, reason));

/** The spectrum takes memory for all the time that the intervals span. */
const LONGEST_DAYS = 8;

function hrvOf(intervals: readonly Interval[], source: 'ecg' | 'intervals'): Hrv {
  if (intervals.length > 0 && intervals.at(-1)!.endS - intervals[0]!.endS > LONGEST_DAYS * 86_400)
    throw new InputError('the intervals', `span more than the limit of ${LONGEST_DAYS} days`);
  return measureHrv(checkIntervals(intervals, DEFAULT_SETTINGS.artefacts), source);
}
