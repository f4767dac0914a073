export const CASE_STATUSES = ['confirmed', 'pending'] as const;

/** What every stored case says about itself. */
export interface CaseRecord {
  readonly id: string;
  /** A driver's id, or someone in a public recording. */
  readonly person: string;
  readonly source: string;
  readonly labelledBy: string;
  /** A pending case awaits review, and takes no part in retrieval until then. */
  readonly status: (typeof CASE_STATUSES)[number];
}
