import type { AlertKind, FaultCause } from '../../base/names.js';
import type { FleetAlert, Machine, RefusalReason } from '../../base/protocol/fleet-api.js';
import type { IconName } from '../shared/icon.js';

/** An alert that took longer than this to arrive says so. */
const LATE_AFTER_MS = 60_000;

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });
const DATE_AND_TIME = new Intl.DateTimeFormat(undefined, { timeStyle: 'short', dateStyle: 'medium' });

export const KIND_WORDS: Readonly<Record<AlertKind, string>> = {
  stress: 'Stress',
  'break-due': 'Break due',
  sensor: 'Sensor',
};

const CAUSE_WORDS: Readonly<Record<FaultCause, string>> = {
  missing: 'Sensor not worn or unplugged',
  flat: 'Sensor not worn',
  clipping: 'Sensor not worn',
  noise: 'Sensor too noisy',
};

export const CONNECTION_WORDS: Readonly<Record<Machine['connection'], string>> = {
  online: 'Online',
  stopped: 'Switched off',
  lost: 'Out of contact',
  never: 'Has not reported yet',
  revoked: 'Revoked',
};

export const REFUSAL_WORDS: Readonly<Record<RefusalReason, string>> = {
  malformed: 'Malformed',
  oversized: 'Too large',
  forbidden: "Not the sender's own",
  'not-enrolled': 'Not enrolled',
  'sign-in': 'Failed unit sign-ins',
  busy: 'Too many at once',
};

export function alertTitle({ kind, level, cause }: FleetAlert): string {
  switch (kind) {
    case 'stress':
      return `${KIND_WORDS[kind]}, ${level}`;
    case 'break-due':
      return KIND_WORDS[kind];
    case 'sensor':
      return cause ? CAUSE_WORDS[cause] : `${KIND_WORDS[kind]}, ${level}`;
  }
}

export function toneOf({ level }: FleetAlert): IconName {
  return level === 'notice' ? 'sensor' : level;
}

export function needsAcknowledging({ level, clearedAt, acknowledgedAt }: FleetAlert): boolean {
  return acknowledgedAt === null && (level === 'critical' || clearedAt === null);
}

/** The date only when it is not today's. */
export function timeText(iso: string): string {
  const time = new Date(iso);
  const isToday = time.toDateString() === new Date().toDateString();
  return (isToday ? TIME : DATE_AND_TIME).format(time);
}

export function raisedText({ raisedAt, receivedAt, timeBasis }: FleetAlert): string {
  if (timeBasis === 'arrival') return `Arrived ${timeText(receivedAt)}; the unit's clock is wrong`;
  const raised = `Raised ${timeText(raisedAt)}`;
  if (Date.parse(receivedAt) - Date.parse(raisedAt) < LATE_AFTER_MS) return raised;
  return `${raised}${timeBasis === 'unit-clock' ? " by the unit's clock" : ''}; arrived late, ${timeText(receivedAt)}`;
}

/** What has happened to an alert since. */
export function progressText(alert: FleetAlert): string {
  const { clearedAt, clearedBy, answeredAt, acknowledgedAt, acknowledgedBy, cabToldAt } = alert;
  const end = clearedBy === 'absence' ? 'over after a restart' : clearedAt && `over ${timeText(clearedAt)}`;
  const seen = acknowledgedAt && `seen by ${acknowledgedBy} ${timeText(acknowledgedAt)}`;
  return [answeredAt && 'driver answered', seen, cabToldAt && 'cab told', end].filter(Boolean).join(' · ');
}
