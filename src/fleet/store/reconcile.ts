// Brings the stored alerts into line with those that a unit's health message lists as open.

import type { HealthMessage } from '../../base/protocol/messages.js';
import { type Arrived, outboxStartTimes } from './record-alerts.js';
import type { Database } from './tables.js';

/** By way of another instance, an alert may arrive this long before a health message that was sent earlier. */
const LONGEST_OVERTAKING_MS = 10_000;
/** A statement takes only so many values. */
const MOST_CLOSED_AT_ONCE = 1000;

/** An earlier image of a card has the same outbox, but counts from a lower number. It is taken as a new one. */
export async function noticeRewoundOutbox(tx: Database, message: Arrived<HealthMessage>): Promise<void> {
  const { unit, outbox, receivedMs, uptimeS } = message;
  const ahead = tx
    .selectFrom('alerts')
    .select('number')
    .where('alerts.unit', '=', unit)
    .where('outboxSinceMs', '=', tx.selectFrom('outboxes').select('sinceMs').where('unit', '=', unit))
    .where('sequence', '>', outbox.lastSequence)
    .where('receivedMs', '<', Math.round(receivedMs - 1000 * uptimeS));
  await tx
    .updateTable('outboxes')
    .set({ sinceMs: receivedMs })
    .where('unit', '=', unit)
    .where('id', '=', outbox.id)
    .where(({ exists }) => exists(ahead))
    .execute();
}

/**
 * Closes alerts that a unit with an empty outbox no longer lists. A restart ended them, so no clearing will
 * come. Returns whether there were any.
 */
export async function closeAbsentAlerts(
  tx: Database,
  messages: readonly Arrived<HealthMessage>[],
): Promise<boolean> {
  const settled = messages.filter(({ outbox }) => outbox.waiting === 0);
  if (settled.length === 0) return false;
  const open = await tx
    .selectFrom('alerts')
    .select(['unit', 'id', 'number', 'outboxSinceMs', 'sequence', 'receivedMs'])
    .where(
      'unit',
      'in',
      settled.map(({ unit }) => unit),
    )
    .where('clearedMs', 'is', null)
    .where('level', 'is not', null)
    .execute();
  let hasClosedAny = false;
  for (const { unit, outbox, openAlerts, receivedMs } of settled) {
    const unlisted = open.filter((alert) => alert.unit === unit && !openAlerts.includes(alert.id));
    if (unlisted.length === 0) continue;
    const [sinceMs] = await outboxStartTimes(tx, [{ unit, outboxId: outbox.id, receivedMs }]);
    const mayBeNewer = (alert: (typeof open)[number]): boolean =>
      alert.outboxSinceMs === sinceMs &&
      alert.sequence! > outbox.lastSequence &&
      alert.receivedMs > receivedMs - LONGEST_OVERTAKING_MS;
    const numbers = unlisted.filter((alert) => !mayBeNewer(alert)).map(({ number }) => number);
    while (numbers.length > 0) {
      await tx
        .updateTable('alerts')
        .set({ clearedMs: receivedMs, clearedBy: 'absence' })
        .where('number', 'in', numbers.splice(0, MOST_CLOSED_AT_ONCE))
        .execute();
      hasClosedAny = true;
    }
  }
  return hasClosedAny;
}

/**
 * Undoes a closing if the unit lists the alert again, and tells which listed alerts are not stored at all.
 * Even the unit's own clearing is undone: after a power cut it may go on from a moment before that.
 */
export async function reopenListedAlerts(
  tx: Database,
  { unit, openAlerts, receivedMs, uptimeS }: Arrived<HealthMessage>,
): Promise<{ hasReopened: boolean; unknownIds: string[] }> {
  if (openAlerts.length === 0) return { hasReopened: false, unknownIds: [] };
  const known = await tx
    .selectFrom('alerts')
    .select(['id', 'number', 'clearedBy', 'clearedMs'])
    .where('unit', '=', unit)
    .where('id', 'in', openAlerts)
    .where('kind', 'is not', null)
    .execute();
  const madeAfterMs = receivedMs - Math.min(1000 * uptimeS, LONGEST_OVERTAKING_MS);
  const closed = known
    .filter(({ clearedBy, clearedMs }) => clearedBy === 'absence' || (clearedMs ?? Infinity) < madeAfterMs)
    .map(({ number }) => number);
  if (closed.length > 0)
    await tx
      .updateTable('alerts')
      .set({ clearedMs: null, clearedBy: null })
      .where('number', 'in', closed)
      .execute();
  return {
    hasReopened: closed.length > 0,
    unknownIds: openAlerts.filter((id) => !known.some((alert) => alert.id === id)),
  };
}
