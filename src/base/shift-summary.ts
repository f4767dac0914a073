/** A driver's summaries are kept this long. */
export const SHIFTS_KEPT_DAYS = 56;

export interface BreakSummary {
  /** From the start of the shift. */
  readonly fromS: number;
  readonly durationS: number;
  readonly beforeBpm: number | null;
  readonly afterBpm: number | null;
}

/** What is kept of a shift. It holds no beats, and never goes to the fleet. */
export interface ShiftSummary {
  readonly id: string;
  /** By the unit's clock. */
  readonly startTime: string;
  readonly durationS: number;
  readonly stateS: Readonly<Record<'low' | 'medium' | 'high' | 'unknown' | 'break', number>>;
  readonly breaks: readonly BreakSummary[];
  readonly noticeCount: number;
  readonly warningCount: number;
  /** The driver's answers to "was the alert right?". */
  readonly rightCount: number;
  readonly wrongCount: number;
  /** An irregular pulse lasted long enough to be worth showing to a doctor. */
  readonly wasIrregular: boolean;
}
