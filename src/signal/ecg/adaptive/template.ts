import { dot } from '../../dsp/correlate.js';
import { clamp, vertexOffset } from '../../dsp/statistics.js';
import { tallestDeflection } from './r-peak.js';
import { ENVELOPE_LAG, type Trace } from './trace.js';
import { WHITENER_ORDER } from './whitener.js';

/** 190 ms, of which 70 come before the R peak. */
const LENGTH = 24;
const BEFORE = 9;
/** The raw shape starts earlier, because the whitening filter needs samples before its first output. */
const RAW_LENGTH = WHITENER_ORDER + LENGTH;
const RAW_BEFORE = WHITENER_ORDER + BEFORE;
/** How far past a position the signal must be known to look for a match there, interpolation included. */
export const MATCH_REACH = LENGTH - BEFORE + 5;

/** The gains at which a beat matches without penalty. Larger ones would admit spikes from a loose electrode. */
const GAIN_RANGE = { least: 0.75, most: 1 };
/** Below this gain, subtracting the template would add energy instead of removing it. */
const LEAST_GAIN = 0.4;
/** Where the signal stays under this share of the template's tallest sample, it is not worth scanning. */
const QUIET_SHARE = 0.35;
/** About half the number of independent values in a window: it turns a ratio of energies into log odds. */
const EVIDENCE_SCALE = 8;
/** How much the recent noise level counts beside what a window itself leaves unexplained. */
const NOISE_WEIGHT = 0.5;
/** Even a perfect beat is expected to differ from the template by this share of its energy. */
const MISFIT_SHARE = 0.02;
/** The least share that a new beat gets in the running average. */
const LEARNING_SHARE = 0.03;
/** From this many beats on, the R peak moves only to a clearly taller peak. */
const SETTLED_BEAT_COUNT = 4;

export interface Match {
  /** Where the template's centre fits best, between samples. */
  readonly position: number;
  /** Log odds that this is the template in noise and not noise alone. */
  readonly evidence: number;
}

const rawWindow = new Float64Array(RAW_LENGTH);
const window = new Float64Array(LENGTH);
/** Positions are tried in batches, with one more on either side to recognise a local maximum. */
const BATCH = 10;
const responses = new Float64Array(BATCH + 2);

/** The running average of this driver's QRS complex, and the matched filter that it makes. */
export class Template {
  beatCount = 0;
  /** The usual height of the envelope at these beats. */
  envelopeHeight = 0;
  /** From the template's centre to its R peak. */
  peakOffset = 0;
  private readonly shape = new Float64Array(RAW_LENGTH);
  private readonly whitened = new Float64Array(LENGTH);
  private whitenedWith = -1;
  private energy = 0;
  /** The index of the largest whitened sample. */
  private tallest = 0;

  constructor(private readonly trace: Trace) {}

  /** The power of the whitened template over that of the noise. */
  get signalToNoise(): number {
    return this.energy / (LENGTH * this.trace.whitenedNoise);
  }

  /** The envelope at these beats over the envelope between them. */
  get contrast(): number {
    return this.envelopeHeight / this.trace.envelopeFloor;
  }

  /**
   * The greatest curvature near the R peak, divided by the height: 0.1 or more for a QRS, near 0 for a slow
   * wave.
   */
  get sharpness(): number {
    const { shape } = this;
    let bend = 0;
    for (let i = RAW_BEFORE - BEFORE; i <= RAW_BEFORE + BEFORE; i++) {
      bend = Math.max(bend, Math.abs(shape[i - 1]! - 2 * shape[i]! + shape[i + 1]!));
    }
    return bend / this.height;
  }

  /** From trough to crest, in the signal's unit. */
  get height(): number {
    let lowest = Infinity;
    let highest = -Infinity;
    for (let i = 0; i < RAW_LENGTH; i++) {
      const value = this.shape[i]!;
      if (value < lowest) lowest = value;
      if (value > highest) highest = value;
    }
    return highest - lowest;
  }

  /** The correlation of two whitened shapes, whatever their sizes. */
  likenessTo(other: Template): number {
    this.whiten();
    other.whiten();
    return dot(this.whitened, other.whitened) / Math.sqrt(this.energy * other.energy);
  }

  learn(position: number): void {
    const { shape, trace } = this;
    const beat = trace.wave.read(position - RAW_BEFORE, rawWindow);
    const share = Math.max(LEARNING_SHARE, 1 / ++this.beatCount);
    for (let i = 0; i < RAW_LENGTH; i++) shape[i]! += share * (beat[i]! - shape[i]!);
    this.envelopeHeight +=
      share * (trace.envelope.at(Math.round(position) + ENVELOPE_LAG) - this.envelopeHeight);
    // The ST segment at the far end may be displaced, so the level is mostly taken from before the QRS.
    const level = (shape[0]! + shape[1]! + shape[2]! + shape[RAW_LENGTH - 1]!) / 4;
    this.peakOffset =
      tallestDeflection(shape, level, this.beatCount >= SETTLED_BEAT_COUNT ? RAW_BEFORE : null) - RAW_BEFORE;
  }

  /** Finds the matches centred from `first` up to `end`. */
  scan(first: number, end: number): Match[] {
    const signal = this.trace.whitened;
    if (this.whitenedWith !== this.trace.whitener.version) this.whiten();
    const threshold = LEAST_GAIN * this.energy;
    const quietBelow = QUIET_SHARE * Math.abs(this.whitened[this.tallest]!);
    const matches: Match[] = [];
    const toTallest = this.tallest - BEFORE;
    for (let start = first; ; start += BATCH) {
      start = Math.max(
        start,
        signal.nextAbove(quietBelow, start + toTallest - 1, end + toTallest + 1) - toTallest - 1,
      );
      if (start >= end) break;
      signal.correlate(start - 1 - BEFORE, this.whitened, responses);
      const count = Math.min(BATCH, end - start);
      for (let i = 0; i < count; i++) {
        const here = responses[i + 1]!;
        if (!(here > threshold && here > responses[i]! && here >= responses[i + 2]!)) continue;
        const position = start + i + vertexOffset(responses[i]!, here, responses[i + 2]!);
        const evidence = this.evidenceAt(position);
        if (evidence > 0) matches.push({ position, evidence });
      }
    }
    return matches;
  }

  private whiten(): void {
    const { whitened } = this;
    this.trace.whitener.apply(this.shape, WHITENER_ORDER, LENGTH, whitened, 0);
    this.whitenedWith = this.trace.whitener.version;
    let energy = 0;
    let tallest = 0;
    let tallestPower = 0;
    for (let i = 0; i < LENGTH; i++) {
      const power = whitened[i]! ** 2;
      energy += power;
      if (power > tallestPower) {
        tallest = i;
        tallestPower = power;
      }
    }
    this.energy = energy;
    this.tallest = tallest;
  }

  /**
   * Compares the window's energy before and after subtracting the template, so that size alone is no
   * evidence.
   */
  private evidenceAt(position: number): number {
    this.trace.whitened.read(position - BEFORE, window);
    const { whitened } = this;
    let total = 0;
    let shared = 0;
    for (let i = 0; i < LENGTH; i++) {
      total += window[i]! ** 2;
      shared += window[i]! * whitened[i]!;
    }
    const gain = clamp(shared / this.energy, GAIN_RANGE.least, GAIN_RANGE.most);
    const left = total - 2 * gain * shared + gain * gain * this.energy;
    const expected = NOISE_WEIGHT * LENGTH * this.trace.whitenedNoise + MISFIT_SHARE * this.energy;
    return EVIDENCE_SCALE * Math.log((total + expected) / (left + expected));
  }
}
