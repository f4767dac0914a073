import type { Selectable } from 'kysely';
import type { BreakSuggestion } from '../../base/protocol/fleet-api.js';
import type { DispatchCommand, HealthMessage } from '../../base/protocol/messages.js';
import { newSecret } from './secrets.js';
import { type Database, isoTime, type Tables } from './tables.js';

/** How long a command waits for a cab that is out of reach. A late suggestion would only confuse. */
const GOOD_FOR_MS = { 'alert-seen': 12 * 3_600_000, 'break-suggested': 900_000 };
const SHOWN_SUGGESTIONS = 10;

type CommandRow = Selectable<Tables['commands']>;

export interface Addressed<Message> {
  readonly unit: string;
  readonly message: Message;
}

/** With an alert's id, tells the cab that dispatch has seen it. Without, suggests a break. */
export async function addCommand(
  db: Database,
  { unit, alertId, sentBy }: Pick<CommandRow, 'unit' | 'alertId' | 'sentBy'>,
): Promise<Addressed<DispatchCommand>> {
  const type = alertId === null ? 'break-suggested' : 'alert-seen';
  const sentMs = Date.now();
  const expiresMs = sentMs + GOOD_FOR_MS[type];
  const row: CommandRow = {
    id: newSecret(8),
    unit,
    type,
    alertId,
    sentBy,
    sentMs,
    expiresMs,
    deliveredMs: null,
  };
  await db.insertInto('commands').values(row).execute();
  return toMessage(row);
}

/** Marks what the units say they have received, and returns what they still lack. */
export async function settleCommands(
  tx: Database,
  reports: readonly HealthMessage[],
): Promise<{ deliveredCount: number; lacking: Addressed<DispatchCommand>[] }> {
  if (reports.length === 0) return { deliveredCount: 0, lacking: [] };
  const nowMs = Date.now();
  const waiting = await tx
    .selectFrom('commands')
    .selectAll()
    .where(
      'unit',
      'in',
      reports.map(({ unit }) => unit),
    )
    .where('deliveredMs', 'is', null)
    .where('expiresMs', '>', nowMs)
    .execute();
  const delivered = waiting.filter(({ unit, id }) =>
    reports.some((report) => report.unit === unit && report.commandsReceived.includes(id)),
  );
  for (const { id } of delivered)
    await tx.updateTable('commands').set({ deliveredMs: nowMs }).where('id', '=', id).execute();
  return {
    deliveredCount: delivered.length,
    lacking: waiting.filter((row) => !delivered.includes(row)).map(toMessage),
  };
}

/** Newest first. */
export async function breakSuggestionsTo(db: Database, unit: string): Promise<BreakSuggestion[]> {
  const rows = await db
    .selectFrom('commands')
    .selectAll()
    .where('unit', '=', unit)
    .where('alertId', 'is', null)
    .orderBy('sentMs', 'desc')
    .limit(SHOWN_SUGGESTIONS)
    .execute();
  return rows.map(({ sentBy, sentMs, expiresMs, deliveredMs }) => {
    const undelivered = expiresMs > Date.now() ? 'waiting' : 'expired';
    return { by: sentBy, at: isoTime(sentMs), delivery: deliveredMs === null ? undelivered : 'delivered' };
  });
}

function toMessage({ unit, id: commandId, alertId }: CommandRow): Addressed<DispatchCommand> {
  const what =
    alertId === null
      ? ({ type: 'break-suggested' } as const)
      : ({ type: 'alert-seen', id: alertId } as const);
  return { unit, message: { version: 1, ...what, commandId } };
}
