import type { Generated, Kysely } from 'kysely';
import type { AlertKind, AlertLevel, FaultCause } from '../../base/names.js';
import type { FleetAlert, RefusalReason, TimeBasis } from '../../base/protocol/fleet-api.js';
import type { DispatchCommand, HealthMessage, StatusMessage } from '../../base/protocol/messages.js';

export const ROLES = ['unit', 'reader', 'server'] as const;
export type Role = (typeof ROLES)[number];

/** SQLite has no booleans. */
type Flag = 0 | 1;

/** Times are milliseconds since 1970 by the server's clock. */
export interface Tables {
  schemaVersions: { version: number };
  /** Whoever may connect to the broker. A revoked account keeps its name and history, but has no hash. */
  accounts: { id: string; role: Role; name: string | null; secretHash: string | null; enrolledMs: number };
  /** A unit's latest health message. */
  health: {
    unit: string;
    connection: string;
    uptimeS: number;
    seenMs: number;
    silentAfterMs: number;
    softwareVersion: string;
    waiting: number;
    dropped: number;
    isOnDisk: Flag;
    sensor: HealthMessage['sensor'];
    state: NonNullable<HealthMessage['state']> | null;
    driver: string | null;
  };
  /** A unit's latest connection that is known to have ended. */
  farewells: { unit: string; connection: string; reason: NonNullable<StatusMessage['reason']> };
  /**
   * Each unit's current outbox and when it began. `sequence` orders messages only within one outbox's period
   * of use.
   */
  outboxes: { unit: string; id: string; sinceMs: number };
  /** A clearing can arrive before its alert. The row then has no kind and is hidden until the alert arrives. */
  alerts: {
    number: Generated<number>;
    unit: string;
    id: string;
    receivedMs: number;
    kind: AlertKind | null;
    level: AlertLevel | null;
    cause: FaultCause | null;
    driver: string | null;
    outboxSinceMs: number | null;
    sequence: number | null;
    timeS: number | null;
    raisedMs: number | null;
    timeBasis: TimeBasis | null;
    clearedMs: number | null;
    clearedBy: FleetAlert['clearedBy'];
    answeredMs: number | null;
    acknowledgedMs: number | null;
    acknowledgedBy: string | null;
    note: string | null;
  };
  /** By quarter of an hour, which every time zone's offset is a multiple of. */
  alertCounts: { startMs: number; kind: AlertKind; count: number };
  commands: {
    id: string;
    unit: string;
    type: DispatchCommand['type'];
    alertId: string | null;
    sentBy: string;
    sentMs: number;
    expiresMs: number;
    deliveredMs: number | null;
  };
  /** Critical alerts that the webhook has not accepted yet. */
  webhookCalls: { alertNumber: number; dueMs: number; attemptCount: number };
  refusals: { reason: RefusalReason; count: number; lastMs: number; lastUnit: string | null };
  dispatchers: { name: string; passwordHash: string };
  sessions: { tokenHash: string; dispatcher: string; expiresMs: number };
}

export type Database = Kysely<Tables>;

export function isoTime<Ms extends number | null>(ms: Ms): Ms extends number ? string : null;
export function isoTime(ms: number | null): string | null {
  return ms === null ? null : new Date(ms).toISOString();
}
