import type { AlertKind, AlertLevel, FaultCause, StressLevel } from '../names.js';

export const LONGEST_NOTE = 500;

/**
 * Where a time of raising comes from. `measured` is the arrival less the wait in the cab, and needs no clock
 * there. `arrival` stands in for a unit's clock that is plainly wrong.
 */
export type TimeBasis = 'measured' | 'unit-clock' | 'arrival';

/** Times are ISO 8601 in UTC. */
export interface FleetAlert {
  /** Rises with each alert that the fleet stores. */
  readonly number: number;
  readonly id: string;
  readonly unit: string;
  readonly unitName: string | null;
  readonly kind: AlertKind;
  readonly level: AlertLevel;
  readonly cause: FaultCause | null;
  readonly driver: string | null;
  readonly sequence: number;
  readonly timeS: number;
  readonly raisedAt: string;
  readonly timeBasis: TimeBasis;
  readonly receivedAt: string;
  readonly clearedAt: string | null;
  /** `absence`: no clearing came, but the unit no longer listed the alert, as after a power cut. */
  readonly clearedBy: 'unit' | 'absence' | null;
  /** By the driver. */
  readonly answeredAt: string | null;
  /** By a dispatcher. */
  readonly acknowledgedAt: string | null;
  readonly acknowledgedBy: string | null;
  readonly note: string | null;
  readonly cabToldAt: string | null;
}

export const ATTENTIONS = ['alert', 'sensor', 'offline', 'fine'] as const;
export type Attention = (typeof ATTENTIONS)[number];

export interface Machine {
  readonly unit: string;
  readonly name: string | null;
  readonly attention: Attention;
  /** The one that calls for the attention. */
  readonly alert: FleetAlert | null;
  readonly connection: 'online' | 'stopped' | 'lost' | 'never' | 'revoked';
  /** Also when an alert takes the attention. */
  readonly isSensorOff: boolean;
  readonly lastSeenAt: string | null;
  readonly softwareVersion: string | null;
  readonly outbox: { readonly waiting: number; readonly dropped: number; readonly isOnDisk: boolean };
  /** Both only while the unit is online and opts in. */
  readonly state: StressLevel | 'unknown' | null;
  readonly driver: string | null;
}

export interface BreakSuggestion {
  readonly by: string;
  readonly at: string;
  readonly delivery: 'waiting' | 'delivered' | 'expired';
}

export interface MachineDetail extends Machine {
  readonly breakSuggestions: readonly BreakSuggestion[];
}

export type RefusalReason = 'malformed' | 'oversized' | 'forbidden' | 'not-enrolled' | 'sign-in' | 'busy';

export interface Overview {
  readonly counts: Readonly<Record<Attention, number>>;
  /** Those most in need of attention among the `matchCount` that the search found. */
  readonly machines: readonly Machine[];
  readonly matchCount: number;
  readonly isBrokerConnected: boolean;
  /** False while the database refuses what arrives. */
  readonly isStoring: boolean;
  readonly refusals: readonly {
    reason: RefusalReason;
    count: number;
    lastAt: string;
    lastUnit: string | null;
  }[];
  /** Critical alerts whose webhook has failed so far. */
  readonly failingWebhookCount: number;
}

/** One for each hour of the day. */
export type HourCounts = Readonly<Record<AlertKind, number>>;
