import { z } from 'zod';
import type { Period } from './store/history.js';

const WEEK_MS = 7 * 86_400_000;

/** In milliseconds since 1970. A date alone is its midnight in UTC. */
export const momentSchema = z
  .string()
  // Zod wants seconds before an offset, and an offset's plus sign becomes a space in a URL.
  .transform((text) =>
    text.replace(/ (?=\d\d:\d\d$)(?<=T.+)/, '+').replace(/(?<=T\d\d:\d\d)(?=[Z+-])/, ':00'),
  )
  .refine(
    (text) => z.union([z.iso.date(), z.iso.datetime({ offset: true })]).safeParse(text).success,
    'use a date such as 2026-03-02, or a time with its zone such as 2026-03-02T06:00+01:00',
  )
  .transform(Date.parse);

/** By default up to now, and a week long. Null if it ends before it begins. */
export function periodOf({ since, until = Date.now() }: { since?: number; until?: number }): Period | null {
  const sinceMs = since ?? until - WEEK_MS;
  return sinceMs < until ? { sinceMs, untilMs: until } : null;
}
