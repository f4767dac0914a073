import type { HeartSignal } from './heart-signal.js';
import type { CorrectionCounts, Stretch } from './marks.js';
import type { SectionName } from './measure-names.js';
import type { StressLevel } from './names.js';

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

/** The quick part of an analysis. */
export interface HrvAnalysis {
  readonly hrv: Section;
  readonly source: HeartSignal['kind'] | null;
  readonly durationS: number;
  readonly rhythm: Rhythm;
  readonly intervals: { readonly count: number; readonly artefactCount: number; readonly normalS: number };
}

export type Analysis = HrvAnalysis & Readonly<Record<SectionName, Section>>;

/** What an analysis is of. */
export interface Subject {
  readonly file: string;
  /** Null for the whole recording. */
  readonly stretch: Stretch | null;
  readonly corrections: CorrectionCounts;
}

/** One row of a comparison. */
export type Summary = Subject & HrvAnalysis & { readonly warnings: readonly string[] };

/** Columns with a row for each of the monitor's readings. Pulse and RMSSD are of the window around its time. */
export interface Trend {
  readonly windowS: number;
  readonly timesS: number[];
  readonly pulseBpm: (number | null)[];
  readonly rmssdMs: (number | null)[];
  readonly states: (StressLevel | 'unknown')[];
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
  /** How it was made: version, date and settings. */
  readonly madeWith: readonly (readonly [label: string, value: string])[];
  readonly warnings: readonly string[];
  readonly analysis: Subject & Analysis;
  /** The named stretches, to be set side by side. */
  readonly stretches: readonly Summary[];
  readonly csv: string;
  /** Seconds from the start of the recording, and milliseconds. */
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
