import { Biquad } from '../../dsp/biquad.js';
import { catmullRom } from '../../dsp/spline.js';
import { clamp, sum } from '../../dsp/statistics.js';
import { MOST_TAPS, MOST_TAPS_A_PHASE } from '../../kernel/sizes.js';
import { WORK_RATE_HZ } from './clock.js';

const WANDER_HZ = 1;
const LOW_PASS_HZ = 40;
const HUM_FILTER = { cornerShare: 0.85, q: 1.2 };
/** Where a QRS complex has most of its power, and so the frequency whose delay counts. */
const QRS_HZ = 15;
/** The phases are at least this dense. With 128 of them, every whole rate has exact ones. */
const PHASES = { leastRateHz: 16_000, mostBits: 7 };
/** The filter ends where its taps stay under this share of the largest. A shorter one lets hum pass for beats. */
const LEAST_TAP_SHARE = 2e-4;

export interface ResamplingFilter {
  readonly rateHz: number;
  /** There are 2 to the power of this many phases. */
  readonly phaseBits: number;
  readonly tapCount: number;
  readonly taps: Float32Array;
  /** How much of one output stays in the next. */
  readonly leak: number;
  /** How far the filters, and the one sample that interpolation waits for, delay a QRS complex. */
  readonly delayS: number;
}

/** A program's detectors nearly always have one rate. */
let lastDesigned: ResamplingFilter | undefined;

export function resamplingFilter(rateHz: number): ResamplingFilter {
  if (lastDesigned?.rateHz !== rateHz) lastDesigned = designFilter(rateHz);
  return lastDesigned;
}

/**
 * Folds a high-pass, the two hum filters, a low-pass and cubic interpolation into one filter on the signal's rises.
 * The high-pass's long tail is left to `leak`, so the taps are few.
 */
function designFilter(rateHz: number): ResamplingFilter {
  const lowPass = Biquad.lowPass(Math.min(LOW_PASS_HZ, 0.4 * rateHz), rateHz);
  const filters = [humFilter(50, rateHz), humFilter(60, rateHz), lowPass];
  const phaseBits = clamp(Math.ceil(Math.log2(PHASES.leastRateHz / rateHz)), 0, PHASES.mostBits);
  const phaseCount = 2 ** phaseBits;
  const mostCount = Math.min(MOST_TAPS_A_PHASE, MOST_TAPS / phaseCount);
  const leakOver = (durationS: number): number => Math.exp(-2 * Math.PI * WANDER_HZ * durationS);
  const leak = leakOver(1 / WORK_RATE_HZ);

  const response = Array.from({ length: mostCount + 1 }, (_, i) =>
    filters.reduce((value, filter) => filter.next(value), leakOver((i + 1) / rateHz)),
  );
  const sample = (i: number): number => (i < 0 ? 0 : response[i]!);
  const responseAt = (age: number): number => {
    const i = Math.floor(age);
    return catmullRom(sample(i - 2), sample(i - 1), sample(i), sample(i + 1), age - i);
  };
  const tapAt = (age: number): number => responseAt(age) - leak * responseAt(age - rateHz / WORK_RATE_HZ);

  const sizes = Array.from({ length: mostCount }, (_, age) => Math.abs(tapAt(age)));
  const least = LEAST_TAP_SHARE * Math.max(...sizes);
  const tapCount = 8 * Math.ceil((sizes.findLastIndex((size) => size > least) + 1) / 8);
  const taps = new Float32Array(phaseCount * tapCount);
  for (let phase = 0; phase < phaseCount; phase++)
    for (let i = 0; i < tapCount; i++)
      taps[phase * tapCount + i] = tapAt(tapCount - 2 - i + (phase + 1) / phaseCount);
  const delayS = (1 + sum(filters.map((filter) => filter.lagSamples(QRS_HZ / rateHz)))) / rateHz;
  return { rateHz, phaseBits, tapCount, taps, leak, delayS };
}

/** At a low sample rate, hum is aliased to another frequency, so the null is placed there. */
function humFilter(mainsHz: number, rateHz: number): Biquad {
  const foldedHz = Math.abs(mainsHz - rateHz * Math.round(mainsHz / rateHz));
  return Biquad.lowPassWithNull(HUM_FILTER.cornerShare * foldedHz, foldedHz, rateHz, HUM_FILTER.q);
}
