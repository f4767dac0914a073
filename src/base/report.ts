import type { HeartSignal } from './heart-signal.js';
import type { SectionName } from './measure-names.js';

/** Numbers by name, null where `reasons` says why. `reason` is there when the whole section is missing. */
export interface Section {
  readonly reason?: string;
  readonly reasons: Readonly<Partial<Record<string, string>>>;
  readonly [name: string]: unknown;
}

export interface Rhythm {
  /** Null without enough beat intervals. */
  readonly verdict: 'regular' | 'irregular' | 'too-noisy' | null;
  readonly irregularShare: number | null;
}

export interface Analysis extends Readonly<Record<SectionName, Section>> {
  readonly source: HeartSignal['kind'] | null;
  readonly durationS: number;
  readonly rhythm: Rhythm;
  readonly intervals: { readonly count: number; readonly artefactCount: number; readonly normalS: number };
}

/** A line is broken where `y` is null. */
export type Point = readonly [x: number, y: number | null];

export interface DrawnBreath {
  readonly startS: number;
  readonly class: string | null;
  readonly peakToValleyBpm: number;
  readonly exhaleAfterS: number;
  /** Seconds into the breath, and bpm about its mean. */
  readonly curve: readonly Point[];
}

/** An analysis with what its plots need, thinned to a size that does not grow with the recording. */
export interface Report {
  readonly name: string;
  readonly warnings: readonly string[];
  readonly analysis: Analysis;
  readonly csv: string;
  /** Seconds and milliseconds. */
  readonly normal: readonly Point[];
  readonly artefacts: readonly Point[];
  /** Hertz and ms² a hertz. Empty if the recording is too short. */
  readonly welch: readonly Point[];
  readonly autoregressive: readonly Point[];
  readonly bands: readonly { readonly name: string; readonly from: number; readonly to: number }[];
  /** Each interval beside the next, in milliseconds. */
  readonly poincare: readonly Point[];
  readonly breaths: readonly DrawnBreath[];
  readonly patternCount: number;
  /** Seconds and °C. */
  readonly temperature: readonly Point[];
}
