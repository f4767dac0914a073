import type { FaultCause } from '../../base/names.js';

/** A stretch of spoiled ECG, to the nearest second. */
export interface SpoiledStretch {
  readonly fromS: number;
  toS: number;
  readonly cause: FaultCause;
}

/** Adds a spoiled second to the list. It extends the last stretch if it follows it and has the same cause. */
export function extendStretches(stretches: SpoiledStretch[], endS: number, cause: FaultCause): void {
  const fromS = Math.ceil(endS) - 1;
  const last = stretches.at(-1);
  if (last?.toS === fromS && last.cause === cause) last.toS = endS;
  else stretches.push({ fromS, toS: endS, cause });
}
