export interface Beat {
  /** Time of the R peak. */
  readonly timeS: number;
  /** Time of the last sample read when the beat was announced. */
  readonly reportedS: number;
  /** Always false for the first beat after lost samples, so that no trusted interval spans a gap. */
  readonly trusted: boolean;
  /** Trusted, or in a run of beats that stand well above the noise. It then counts for pulse and rhythm, if not for HRV. */
  readonly clear?: boolean;
}

/** Finds the same beats however the samples are split into blocks. NaN stands for a missing sample. */
export interface BeatDetector {
  push(samples: Float64Array): Beat[];
  /** Announces the beats that were still waiting for more signal. */
  finish(): Beat[];
}
