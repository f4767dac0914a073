import type { SavedBaseline } from './baseline/shift-baseline.js';
import type { OpenAlert } from './events.js';
import type { SavedPolicy } from './policy/alert-policy.js';
import type { Stamp } from './time-off.js';
import type { WiredInput } from './wiring-watch.js';

/** A driver's shift so far, as plain data. Its times are lengths, so it fits any signal's clock. */
export interface SavedDriver {
  readonly name?: string;
  readonly alerts: readonly OpenAlert[];
  readonly baseline: SavedBaseline;
  readonly outOfSeatShares: readonly number[];
  readonly policy: SavedPolicy;
}

export interface SavedMachine {
  readonly alerts: readonly OpenAlert[];
  /** For how long the sensor has been worn against what each wire says. */
  readonly wornS: Readonly<Record<WiredInput, number>>;
}

/** What the last run left. It stopped at the stamp's time, or up to `nextSaveS` later. */
export interface SavedCab extends Stamp {
  readonly nextSaveS: number;
  readonly machine: SavedMachine;
  /** Absent once the driver has been erased. */
  readonly driver?: SavedDriver;
}
