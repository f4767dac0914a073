import { median, stepsOf } from '../../dsp/statistics.js';
import { REFRACTORY, samplesIn } from './clock.js';
import type { History } from './history.js';
import { type Match, Template } from './template.js';
import { ENVELOPE_LAG, type Trace } from './trace.js';

const SEEDS_A_VIEW = 2;
/** Seeds come only from the last seconds, so that earlier noise is not chosen in place of the beats. */
const SEED_REACH = samplesIn(2);
const LEAST_EVIDENCE = 3;
/** The cap on one match's evidence, so that several good matches count for more than one excellent match. */
const AMPLE_EVIDENCE = 10;
/** P and T waves recur as faithfully as the QRS complex does, but they are blunt. */
const SHARPNESS_EXPONENT = 0.35;
const SHARPNESS_REACH = samplesIn(0.04);
/** The part of the envelope that belongs to a beat. */
const BEAT_EXTENT = { before: samplesIn(0.12), after: samplesIn(0.18) };

/** Curvature is less reliable than the envelope, so it counts for less. */
const BEND_DISCOUNT = 0.5;
const EVEN_RATIO = 1.25;

/** The result of trying a template on a stretch of signal. */
export interface Trial {
  readonly template: Template;
  /** The best first. */
  readonly matches: readonly Match[];
  /** Evidence from all matches but the best, which may be where the template came from. */
  readonly support: number;
  /** Support weighted by sharpness, for comparing trials on one stretch. */
  readonly score: number;
}

/** Tries the tallest events of a stretch as templates, and averages the matches of the one that scores best. */
export function searchTemplate(trace: Trace, first: number, end: number): Trial | null {
  let best: Trial | null = null;
  // The envelope shows beats through muscle noise, the whitened signal through electrode motion.
  const from = Math.max(first, end - SEED_REACH);
  const seeds = [
    ...tallestEvents(trace.envelope, ENVELOPE_LAG, from, end),
    ...tallestEvents(trace.whitened, 0, from, end),
  ];
  for (const seed of seeds) {
    if (
      best?.matches.some(
        (match) => match.evidence > AMPLE_EVIDENCE && isNear(match.position, seed, 2 * SHARPNESS_REACH),
      )
    )
      continue;
    const template = new Template(trace);
    template.learn(seed);
    const trial = tryTemplate(trace, template, first, end);
    if (trial.score > (best?.score ?? 0)) best = trial;
  }
  return best && averaged(trace, best);
}

/** Drops weak matches: they are probably noise, and would blur the template and make the others look ambiguous. */
function averaged(trace: Trace, trial: Trial): Trial {
  const template = new Template(trace);
  const matches: Match[] = [];
  for (const { position, evidence } of trial.matches) {
    if (evidence <= trial.matches[1]!.evidence / 2) break;
    const peak = position + trial.template.peakOffset;
    matches.push({ position: peak, evidence });
    template.learn(peak);
  }
  return { template, matches, support: trial.support, score: trial.score };
}

export function tryTemplate(trace: Trace, template: Template, first: number, end: number): Trial {
  const matches = bestApart(template.scan(first, end, LEAST_EVIDENCE));
  if (matches.length < 2) return { template, matches, support: 0, score: 0 };
  let support = 0;
  const curvatures: number[] = [];
  for (const match of matches) {
    if (match !== matches[0]) support += Math.min(AMPLE_EVIDENCE, match.evidence);
    curvatures.push(curvatureEnergy(trace, Math.round(match.position)));
  }
  return { template, matches, support, score: support * median(curvatures) ** SHARPNESS_EXPONENT };
}

/** In order of time. `map` would not do: its result changes kind once it is compiled, and V8 then starts again. */
export function positionsOf(matches: readonly Match[]): Float64Array {
  return Float64Array.from(matches, (match) => match.position).sort();
}

/**
 * The power of the weakest match over the highest power between the matches, up to `end`. It takes the better
 * of two measures: curvature works beside tall T waves, and the envelope in muscle noise.
 */
export function dominance({ envelope, wave }: Trace, matches: readonly Match[], end: number): number {
  const positions = positionsOf(matches);
  let [leastHeight, leastBend, mostHeight, mostBend] = [Infinity, Infinity, 0, 0];
  for (let i = 0; i < positions.length; i++) {
    const peak = Math.round(positions[i]!);
    const next = i + 1 < positions.length ? Math.round(positions[i + 1]!) : end;
    leastHeight = Math.min(leastHeight, envelope.at(peak + ENVELOPE_LAG));
    leastBend = Math.min(leastBend, Math.abs(bendAt(wave.samples, wave.offsetOf(peak))));
    const first = peak + BEAT_EXTENT.after;
    const count = (next - BEAT_EXTENT.before - first + 1) | 0;
    const [envelopeAt, waveAt] = [envelope.offsetOf(first + ENVELOPE_LAG), wave.offsetOf(first)];
    for (let k = 0; k < count; k++) {
      const height = wave.samples[envelopeAt + k]!;
      const bend = Math.abs(bendAt(wave.samples, waveAt + k));
      if (height > mostHeight) mostHeight = height;
      if (bend > mostBend) mostBend = bend;
    }
  }
  return Math.max(leastHeight / mostHeight, (leastBend / mostBend) ** 2 * BEND_DISCOUNT);
}

export function isEvenlySpaced(matches: readonly Match[]): boolean {
  const intervals = stepsOf([...positionsOf(matches)]);
  return Math.max(...intervals) < EVEN_RATIO * Math.min(...intervals);
}

function bendAt(samples: Float32Array, offset: number): number {
  return samples[offset - 2]! - 2 * samples[offset]! + samples[offset + 2]!;
}

function curvatureEnergy({ wave }: Trace, centre: number): number {
  let energy = 0;
  const middle = wave.offsetOf(centre);
  for (let i = -SHARPNESS_REACH; i <= SHARPNESS_REACH; i++) energy += bendAt(wave.samples, middle + i) ** 2;
  return energy;
}

/** The tallest events, no two within a refractory period, in a view that shows each `lag` samples late. */
function tallestEvents(view: History, lag: number, first: number, end: number): number[] {
  const peaks = view.peaks(0, first + lag, end - first);
  const events: number[] = [];
  while (events.length < SEEDS_A_VIEW) {
    let tallest = -1;
    let tallestHeight = 0;
    for (const position of peaks) {
      const height = Math.abs(view.at(position));
      if (height <= tallestHeight || events.some((event) => isNear(event + lag, position, REFRACTORY)))
        continue;
      tallest = position;
      tallestHeight = height;
    }
    if (tallest < 0) break;
    events.push(tallest - lag);
  }
  return events;
}

/** The best first, without those that lie within a refractory period of a better one. */
function bestApart(matches: readonly Match[]): Match[] {
  const kept: Match[] = [];
  for (const match of matches.toSorted((a, b) => b.evidence - a.evidence)) {
    if (!kept.some((other) => isNear(other.position, match.position, REFRACTORY))) kept.push(match);
  }
  return kept;
}

function isNear(a: number, b: number, reach: number): boolean {
  return Math.abs(a - b) < reach;
}
