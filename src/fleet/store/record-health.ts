import type { HealthMessage, StatusMessage } from '../../base/protocol/messages.js';
import { type Arrived, fromNewRow, outboxSpells } from './record-alerts.js';
import type { Database, Tables } from './tables.js';

/** Two health messages may go missing before a unit counts as offline without a last will. */
const SILENT_AFTER_PERIODS = 2.5;

type Health = Tables['health'];

/** Returns whether anything changed that a dispatcher would see. */
export async function recordHealth(
  tx: Database,
  messages: readonly Arrived<HealthMessage>[],
): Promise<boolean> {
  if (messages.length === 0) return false;
  const units = [...new Set(messages.map(({ unit }) => unit))];
  const stored = await tx.selectFrom('health').selectAll().where('unit', 'in', units).execute();
  const before = new Map(stored.map((row) => [row.unit, row]));
  const latest = new Map<string, Arrived<HealthMessage>>();
  for (const message of messages) {
    const known = latest.get(message.unit) ?? before.get(message.unit);
    // Two instances may store one connection's messages out of order.
    if (known?.connection !== message.connection || known.uptimeS <= message.uptimeS)
      latest.set(message.unit, message);
  }
  if (latest.size === 0) return false;

  const rows = [...latest.values()].map(toRow);
  await tx
    .insertInto('health')
    .values(rows)
    .onConflict((old) => old.column('unit').doUpdateSet(fromNewRow(rows[0]!)))
    .execute();
  const hasClosedAny = await closeAbsentAlerts(tx, [...latest.values()]);
  const hasReopenedAny = await reopenListedAlerts(tx, [...latest.values()]);
  return hasClosedAny || hasReopenedAny || rows.some((row) => looksDifferent(row, before.get(row.unit)));
}

export async function recordFarewell(
  tx: Database,
  { unit, connection, reason = 'lost' }: StatusMessage,
): Promise<void> {
  await tx
    .insertInto('farewells')
    .values({ unit, connection, reason })
    .onConflict((old) => old.column('unit').doUpdateSet({ connection, reason }))
    .execute();
  await tx
    .updateTable('health')
    .set({ state: null, driver: null })
    .where('unit', '=', unit)
    .where('connection', '=', connection)
    .execute();
}

function toRow(message: Arrived<HealthMessage>): Health {
  const { unit, connection, uptimeS, receivedMs, everyS, softwareVersion, outbox } = message;
  return {
    unit,
    connection,
    uptimeS,
    seenMs: receivedMs,
    silentAfterMs: receivedMs + Math.round(1000 * SILENT_AFTER_PERIODS * everyS),
    softwareVersion,
    waiting: outbox.waiting,
    dropped: outbox.dropped,
    isOnDisk: outbox.isOnDisk ? 1 : 0,
    sensor: message.sensor,
    state: message.state ?? null,
    driver: message.driver ?? null,
  };
}

function looksDifferent(now: Health, before: Health | undefined): boolean {
  if (!before || before.silentAfterMs < now.seenMs) return true;
  return (['connection', 'waiting', 'dropped', 'isOnDisk', 'sensor', 'state', 'driver'] as const).some(
    (column) => now[column] !== before[column],
  );
}

/**
 * Closes alerts that a unit with an empty outbox no longer lists. A restart ended them, so no clearing will
 * come.
 */
async function closeAbsentAlerts(
  tx: Database,
  messages: readonly Arrived<HealthMessage>[],
): Promise<boolean> {
  const settled = messages.filter(({ outbox }) => outbox.waiting === 0);
  if (settled.length === 0) return false;
  const open = await tx
    .selectFrom('alerts')
    .select(['unit', 'id', 'number', 'outboxSinceMs', 'sequence'])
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
    const [sinceMs] = await outboxSpells(tx, [{ unit, outboxId: outbox.id, receivedMs }]);
    // An alert raised after this message was sent may have arrived before it.
    const ended = unlisted.filter(
      ({ outboxSinceMs, sequence }) => outboxSinceMs !== sinceMs || sequence! <= outbox.lastSequence,
    );
    for (const { number } of ended)
      await tx
        .updateTable('alerts')
        .set({ clearedMs: receivedMs, clearedBy: 'absence' })
        .where('number', '=', number)
        .execute();
    hasClosedAny ||= ended.length > 0;
  }
  return hasClosedAny;
}

/** Reopens such an alert if the unit lists it again, for example after a second monitor used the same unit id. */
async function reopenListedAlerts(tx: Database, messages: readonly HealthMessage[]): Promise<boolean> {
  let hasReopenedAny = false;
  for (const { unit, openAlerts } of messages.filter((message) => message.openAlerts.length > 0)) {
    const { numUpdatedRows } = await tx
      .updateTable('alerts')
      .set({ clearedMs: null, clearedBy: null })
      .where('unit', '=', unit)
      .where('id', 'in', openAlerts)
      .where('clearedBy', '=', 'absence')
      .executeTakeFirstOrThrow();
    hasReopenedAny ||= numUpdatedRows > 0;
  }
  return hasReopenedAny;
}
