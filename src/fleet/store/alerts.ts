import { type Expression, type Selectable, type SqlBool, sql } from 'kysely';
import { ALERT_LEVELS } from '../../base/names.js';
import type { FleetAlert, HourCounts } from '../../base/protocol/fleet-api.js';
import type { DispatchCommand } from '../../base/protocol/messages.js';
import { type Addressed, addCommand } from './commands.js';
import { type Database, isoTime, type Tables } from './tables.js';

/** Small enough that intake gets its turn between the pages of a long export. */
const EXPORT_PAGE = 500;

export interface AlertQuery {
  /** One unit's alerts come in the order that it raised them, and all units' in the order of arrival. */
  readonly unit?: string;
  /** The `number` of the last alert on the page before. */
  readonly before?: number;
  readonly limit: number;
}

/** Newest first. */
export function listAlerts(db: Database, { unit, before, limit }: AlertQuery): Promise<FleetAlert[]> {
  const order = unit === undefined ? ['number'] : ['outboxSinceMs', 'sequence', 'number'];
  const key = sql.join(order.map((column) => sql.ref(column)));
  const conditions = [
    ...(unit === undefined ? [] : [sql<SqlBool>`unit = ${unit}`]),
    ...(before === undefined
      ? []
      : [sql<SqlBool>`(${key}) < (select ${key} from alerts where number = ${before})`]),
  ];
  return selectAlerts(db, conditions, order, limit);
}

export async function* allAlerts(
  db: Database,
  unit?: string,
  limit: number = Infinity,
): AsyncGenerator<FleetAlert[]> {
  let before: number | undefined;
  for (let left = limit; left > 0; left -= EXPORT_PAGE) {
    const page = await listAlerts(db, { unit, before, limit: Math.min(left, EXPORT_PAGE) });
    if (page.length === 0) return;
    yield page;
    before = page.at(-1)!.number;
  }
}

export async function alertsNumbered(db: Database, numbers: readonly number[]): Promise<FleetAlert[]> {
  if (numbers.length === 0) return [];
  return selectAlerts(db, [sql<SqlBool>`number in (${sql.join(numbers)})`], ['number'], numbers.length);
}

/**
 * Marks an alert as seen, with the lower levels of the same episode that are still raised. Returns what to
 * tell the cab, or null if someone else was first.
 */
export function acknowledge(
  db: Database,
  alert: FleetAlert,
  dispatcher: string,
  note: string | null,
): Promise<Addressed<DispatchCommand>[] | null> {
  const { number, unit, kind, level, sequence, clearedAt } = alert;
  const lowerLevels = clearedAt ? [] : ALERT_LEVELS.slice(0, ALERT_LEVELS.indexOf(level));
  return db.transaction().execute(async (tx) => {
    const marking = tx
      .updateTable('alerts')
      .set({ acknowledgedMs: Date.now(), acknowledgedBy: dispatcher, note })
      .where('acknowledgedMs', 'is', null);
    const marked = await marking
      .where('number', '=', number)
      .returning(['id', 'clearedMs'])
      .executeTakeFirst();
    if (!marked) return null;
    for (const lower of lowerLevels) {
      await marking
        .where(({ and }) => and({ unit, kind, level: lower }))
        .where('clearedMs', 'is', null)
        .where('sequence', '<', sequence)
        .execute();
    }
    return marked.clearedMs === null
      ? [await addCommand(tx, { unit, alertId: marked.id, sentBy: dispatcher })]
      : [];
  });
}

/** From counts kept as alerts arrive, so that the answer takes no longer with a million of them. */
export async function alertsByHour(db: Database, days: number, timeZone: string): Promise<HourCounts[]> {
  const rows = await db
    .selectFrom('alertCounts')
    .selectAll()
    .where('startMs', '>=', Date.now() - days * 86_400_000)
    .execute();
  const clock = new Intl.DateTimeFormat('en', { timeZone, hour: 'numeric', hourCycle: 'h23' });
  const hours = Array.from({ length: 24 }, () => ({ stress: 0, 'break-due': 0, sensor: 0 }));
  for (const { startMs, kind, count } of rows) hours[Number(clock.format(startMs))]![kind] += count;
  return hours;
}

async function selectAlerts(
  db: Database,
  conditions: readonly Expression<SqlBool>[],
  order: readonly string[],
  limit: number,
): Promise<FleetAlert[]> {
  let query = db
    .selectFrom('alerts')
    .selectAll()
    .select(({ selectFrom }) => [
      selectFrom('accounts').select('name').whereRef('accounts.id', '=', 'alerts.unit').as('unitName'),
      selectFrom('commands')
        .select('deliveredMs')
        .whereRef('commands.unit', '=', 'alerts.unit')
        .whereRef('commands.alertId', '=', 'alerts.id')
        .limit(1)
        .as('cabToldMs'),
    ])
    .where(({ and, eb }) => and([eb('kind', 'is not', null), ...conditions]))
    .limit(limit);
  for (const column of order) query = query.orderBy(sql.ref(column), 'desc');
  return (await query.execute()).map(toAlert);
}

function toAlert(
  row: Selectable<Tables['alerts']> & { unitName: string | null; cabToldMs: number | null },
): FleetAlert {
  return {
    number: row.number,
    id: row.id,
    unit: row.unit,
    unitName: row.unitName,
    kind: row.kind!,
    level: row.level!,
    cause: row.cause,
    driver: row.driver,
    sequence: row.sequence!,
    timeS: row.timeS!,
    raisedAt: isoTime(row.raisedMs!),
    timeBasis: row.timeBasis!,
    receivedAt: isoTime(row.receivedMs),
    clearedAt: isoTime(row.clearedMs),
    clearedBy: row.clearedBy,
    answeredAt: isoTime(row.answeredMs),
    acknowledgedAt: isoTime(row.acknowledgedMs),
    acknowledgedBy: row.acknowledgedBy,
    note: row.note,
    cabToldAt: isoTime(row.cabToldMs),
  };
}
