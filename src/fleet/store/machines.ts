import { type RawBuilder, sql } from 'kysely';
import type { Attention, Machine, Overview } from '../../base/protocol/fleet-api.js';
import { alertsNumbered } from './alerts.js';
import { type Database, isoTime } from './tables.js';

/** More would fit no screen. A search reaches the rest. */
const SHOWN_MACHINES = 120;

interface Need {
  readonly attention: Attention;
  /** Selects the unit's alerts that show this need. Each condition has an index, so old alerts do not slow it. */
  readonly alerts: RawBuilder<unknown>;
  readonly onlyOnline: boolean;
}

/**
 * Most urgent first. A critical alert stays until a dispatcher acknowledges it, even after it has cleared, so
 * that one raised out of coverage is not missed. An acknowledged alert counts only while the machine is
 * online.
 */
const NEEDS: readonly Need[] = [
  { attention: 'alert', alerts: sql`level = 'critical' and acknowledged_ms is null`, onlyOnline: false },
  {
    attention: 'alert',
    alerts: sql`level = 'warning' and cleared_ms is null and acknowledged_ms is null`,
    onlyOnline: false,
  },
  { attention: 'alert', alerts: sql`level = 'critical' and cleared_ms is null`, onlyOnline: true },
  { attention: 'alert', alerts: sql`level = 'warning' and cleared_ms is null`, onlyOnline: true },
  {
    attention: 'sensor',
    alerts: sql`level = 'notice' and cleared_ms is null and kind = 'sensor'`,
    onlyOnline: true,
  },
];
/** The sort order of machines that need no attention: a lost one comes before one that was switched off. */
const CONNECTIONS: readonly Machine['connection'][] = ['lost', 'stopped', 'never', 'revoked', 'online'];

const byName = new Intl.Collator('en', { numeric: true });

interface Ranked extends Omit<Machine, 'alert'> {
  readonly rank: number;
  readonly alertNumber: number | null;
}

export async function machineOverview(
  db: Database,
  search: string,
): Promise<Pick<Overview, 'counts' | 'machines' | 'matchCount'>> {
  const all = (await rankMachines(db)).filter(
    (machine) => machine.connection !== 'revoked' || machine.alertNumber,
  );
  const counts = { alert: 0, sensor: 0, offline: 0, fine: 0 };
  for (const { attention } of all) counts[attention]++;
  const wanted = search.trim().toLowerCase();
  const matches = all
    .filter(({ unit, name }) => `${unit}\n${name ?? ''}`.toLowerCase().includes(wanted))
    .sort(
      (a, b) =>
        a.rank - b.rank ||
        (b.alertNumber ?? 0) - (a.alertNumber ?? 0) ||
        byName.compare(a.name ?? a.unit, b.name ?? b.unit),
    );
  return {
    counts,
    matchCount: matches.length,
    machines: await withAlerts(db, matches.slice(0, SHOWN_MACHINES)),
  };
}

export async function findMachine(db: Database, unit: string): Promise<Machine | undefined> {
  return (await withAlerts(db, await rankMachines(db, unit)))[0];
}

async function withAlerts(db: Database, machines: readonly Ranked[]): Promise<Machine[]> {
  const alerts = await alertsNumbered(
    db,
    machines.flatMap(({ alertNumber }) => alertNumber ?? []),
  );
  return machines.map(({ rank: _, alertNumber, ...machine }) => ({
    ...machine,
    alert: alerts.find(({ number }) => number === alertNumber) ?? null,
  }));
}

async function rankMachines(db: Database, unit?: string): Promise<Ranked[]> {
  const newestOfEachNeed = NEEDS.map(({ alerts }, i) =>
    sql<
      number | null
    >`(select number from alerts where unit = accounts.id and ${alerts} order by number desc limit 1)`.as(
      `need${i}`,
    ),
  );
  const rows = await db
    .selectFrom('accounts')
    .leftJoin('health', 'health.unit', 'accounts.id')
    .leftJoin('farewells', (join) =>
      join
        .onRef('farewells.unit', '=', 'accounts.id')
        .onRef('farewells.connection', '=', 'health.connection'),
    )
    .select(['id', 'name', 'secretHash', 'reason', 'seenMs', 'silentAfterMs', 'softwareVersion'])
    .select(['waiting', 'dropped', 'isOnDisk', 'sensor', 'state', 'driver'])
    .select(newestOfEachNeed)
    .where('role', '=', 'unit')
    .$if(unit !== undefined, (query) => query.where('id', '=', unit!))
    .execute();
  const nowMs = Date.now();
  return rows.map((row) => {
    let connection: Machine['connection'] = row.reason ?? (row.silentAfterMs! > nowMs ? 'online' : 'lost');
    if (row.seenMs === null) connection = 'never';
    if (row.secretHash === null) connection = 'revoked';
    const isOnline = connection === 'online';
    const alertOf = (need: number): number | null =>
      (row[`need${need}`] as number | null | undefined) ?? null;
    // The health message tells of a sensor fault even if a full outbox has dropped its alert.
    const isSensorOff = isOnline && row.sensor === 'fault';
    const need = NEEDS.findIndex(
      ({ attention, onlyOnline }, i) =>
        (alertOf(i) !== null && (isOnline || !onlyOnline)) || (attention === 'sensor' && isSensorOff),
    );
    return {
      unit: row.id,
      name: row.name,
      attention: NEEDS[need]?.attention ?? (isOnline ? 'fine' : 'offline'),
      connection,
      isSensorOff,
      lastSeenAt: isoTime(row.seenMs),
      softwareVersion: row.softwareVersion,
      outbox: { waiting: row.waiting ?? 0, dropped: row.dropped ?? 0, isOnDisk: row.isOnDisk !== 0 },
      state: isOnline ? row.state : null,
      driver: isOnline ? row.driver : null,
      rank: need >= 0 ? need : NEEDS.length + CONNECTIONS.indexOf(connection),
      alertNumber: alertOf(need),
    };
  });
}
