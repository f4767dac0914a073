import {
  ATTENTIONS,
  type Attention,
  type FleetAlert,
  MACHINES_PER_PAGE,
  type Machine,
  type Overview,
} from '../../base/protocol/fleet-api.js';
import { alertsNumbered } from './alerts.js';
import { FIRST_FINISHED, firstOfEachNeed, type Need, raisedAlerts } from './needs.js';
import { atSites, byName } from './sites.js';
import { ATTENTION_OF, connectionOf, STATUS_COLUMNS, statusOf } from './status.js';
import { type Database, isoTime, type Sites } from './tables.js';

/** The banner shows ten, and must know whether there are more beside the one machine in sight. */
const MOST_UNACKNOWLEDGED = { chosen: 10, everywhere: 12 };

/** Most urgent first. What is going on now comes before what is over. */
const ORDER: readonly string[] = [
  'critical',
  'seenCritical',
  'warning',
  'alert-missing',
  'seenWarning',
  'finished',
  'notice',
  ...Object.keys(ATTENTION_OF),
];

const UNSEEN = ['critical', 'warning', 'finished'] as const;

/** Only what the order and the counts need, since it is read for every machine at each change. */
interface RankedMachine
  extends Pick<Machine, 'unit' | 'name' | 'site' | 'attention' | 'status' | 'connection'> {
  readonly rank: number;
  readonly alertNumber: number | null;
  /** The first of each sort that nobody has acknowledged. */
  readonly unseen: Readonly<Record<(typeof UNSEEN)[number], number | null>>;
  readonly hasUnseenPulse: boolean;
}

export async function machineOverview(
  db: Database,
  sites: Sites,
  { site, search = '', offset = 0 }: { site?: string; search?: string; offset?: number } = {},
): Promise<
  Pick<Overview, 'counts' | 'machines' | 'matchCount' | 'unacknowledged' | 'unacknowledgedAtAllSites'>
> {
  const everywhere = (await rankMachines(db, sites)).filter(isShown);
  everywhere.sort(
    (a, b) =>
      a.rank - b.rank ||
      Number(b.hasUnseenPulse) - Number(a.hasUnseenPulse) ||
      (b.alertNumber ?? 0) - (a.alertNumber ?? 0) ||
      byName(a.name ?? a.unit, b.name ?? b.unit),
  );
  const all = site === undefined ? everywhere : everywhere.filter((machine) => machine.site === site);
  const counts = Object.fromEntries(ATTENTIONS.map((attention) => [attention, 0])) as Record<
    Attention,
    number
  >;
  for (const { attention } of all) counts[attention]++;
  const wanted = search.trim().toLowerCase();
  const matches = all.filter(({ unit, name }) => `${unit}\n${name ?? ''}`.toLowerCase().includes(wanted));
  const page = matches.slice(offset, offset + MACHINES_PER_PAGE);
  const critical = everywhere.filter((machine) => unseenCritical(machine) !== null);
  const firstOf = (isWanted: (machine: RankedMachine) => boolean, mostCount: number): number[] =>
    critical
      .filter(isWanted)
      .slice(0, mostCount)
      .map((machine) => unseenCritical(machine)!);
  const chosen = firstOf(
    (machine) => site === undefined || machine.site === site,
    MOST_UNACKNOWLEDGED.chosen,
  );
  const atAllSites = [
    ...firstOf(() => true, MOST_UNACKNOWLEDGED.everywhere),
    ...firstOf((machine) => !page.includes(machine), MOST_UNACKNOWLEDGED.everywhere),
  ];
  const [machines, alerts] = await Promise.all([
    withDetails(db, page),
    alertsNumbered(db, [...chosen, ...atAllSites]),
  ]);
  return {
    counts,
    matchCount: matches.length,
    machines,
    unacknowledged: alerts.filter(({ number }) => chosen.includes(number)),
    unacknowledgedAtAllSites: alerts.filter(({ number }) => atAllSites.includes(number)),
  };
}

function unseenCritical({ unseen }: RankedMachine): number | null {
  return unseen.critical ?? unseen.finished;
}

function isShown({ connection, attention }: RankedMachine): boolean {
  return connection !== 'revoked' || attention === 'alert';
}

export async function allMachines(db: Database, sites: Sites): Promise<Machine[]> {
  const ranked = (await rankMachines(db, sites)).filter(isShown);
  const machines: Machine[] = [];
  while (ranked.length > 0) machines.push(...(await withDetails(db, ranked.splice(0, MACHINES_PER_PAGE))));
  return machines;
}

export async function findMachine(db: Database, sites: Sites, unit: string): Promise<Machine | undefined> {
  return (await withDetails(db, await rankMachines(db, sites, unit)))[0];
}

/** Whether a report that said `judging` has become too old in this time. No message tells of that. */
export async function hasGoneLate(db: Database, sinceMs: number, untilMs: number): Promise<boolean> {
  const late = db
    .selectFrom('health')
    .select('unit')
    .where('activity', '=', 'judging')
    .where(({ eb }) => eb.between('freshUntilMs', sinceMs, untilMs));
  return (await late.limit(1).executeTakeFirst()) !== undefined;
}

async function withDetails(db: Database, machines: readonly RankedMachine[]): Promise<Machine[]> {
  if (machines.length === 0) return [];
  const alerts = await alertsNumbered(
    db,
    machines
      .flatMap(({ alertNumber, unseen }) => [alertNumber, unseen.critical ?? unseen.warning, unseen.finished])
      .filter((number) => number !== null),
  );
  const byNumber = new Map<number | null, FleetAlert>(alerts.map((alert) => [alert.number, alert]));
  const rows = await db
    .selectFrom('accounts')
    .leftJoin('health', 'health.unit', 'accounts.id')
    .select([
      'id',
      'seenMs',
      'softwareVersion',
      'refusedRelease',
      'waiting',
      'dropped',
      'droppedMs',
      'isOnDisk',
      'state',
      'driver',
    ])
    .where(
      'id',
      'in',
      machines.map(({ unit }) => unit),
    )
    .execute();
  const details = new Map(rows.map((row) => [row.id, row]));
  return machines.flatMap(({ rank: _, hasUnseenPulse: __, unseen, alertNumber, ...machine }) => {
    const row = details.get(machine.unit);
    // A restore may have come between the two queries.
    if (!row) return [];
    const isOnline = machine.connection === 'online';
    return {
      ...machine,
      alert: byNumber.get(alertNumber) ?? null,
      unacknowledged: byNumber.get(unseen.critical ?? unseen.warning) ?? null,
      hasFinished: unseen.finished !== null,
      firstFinished: byNumber.get(unseen.finished) ?? null,
      isSensorOff: ['not-worn', 'noisy'].includes(machine.status),
      lastSeenAt: isoTime(row.seenMs),
      softwareVersion: row.softwareVersion,
      refusedRelease: row.refusedRelease,
      outbox: {
        waiting: row.waiting ?? 0,
        dropped: row.dropped ?? 0,
        droppedAt: isoTime(row.droppedMs),
        isOnDisk: row.isOnDisk !== 0,
      },
      state: isOnline ? row.state : null,
      driver: isOnline ? row.driver : null,
    };
  });
}

async function rankMachines(db: Database, sites: Sites, unit?: string): Promise<RankedMachine[]> {
  // In this order, a critical alert that ends between the two queries is in both, and never in neither.
  const raised = await raisedAlerts(db, sites, unit);
  const rows = await db
    .selectFrom('accounts')
    .leftJoin('health', 'health.unit', 'accounts.id')
    .leftJoin('farewells as disconnects', (join) =>
      join
        .onRef('disconnects.unit', '=', 'accounts.id')
        .onRef('disconnects.connection', '=', 'health.connection'),
    )
    .select(['id', 'name', 'site', 'secretHash', 'reason', ...STATUS_COLUMNS])
    .select(FIRST_FINISHED.as('finished'))
    .where('role', '=', 'unit')
    .where(atSites(sites))
    .$if(unit !== undefined, (query) => query.where('id', '=', unit!))
    .execute();
  const nowMs = Date.now();
  return rows.map((row) => {
    const own = raised.get(row.id) ?? [];
    const first = firstOfEachNeed(own, row.finished);
    const connection = connectionOf(row, nowMs);
    const status = statusOf(
      row,
      { sensor: first.sensorNotice !== null, wiring: first.wiring !== null },
      nowMs,
    );
    const goesFirst = (need: Need): boolean =>
      first[need] !== null && ORDER.indexOf(need) < ORDER.indexOf(status);
    // A notice or an acknowledged alert calls for attention only while the machine is online.
    const needs: readonly Need[] =
      connection === 'online'
        ? ['critical', 'seenCritical', 'warning', 'seenWarning', 'finished', 'notice']
        : UNSEEN;
    const need = needs.find(goesFirst);
    const standing = first.seenCritical ?? (need || status !== 'alert-missing' ? first.seenWarning : null);
    const sensorAlert = ATTENTION_OF[status] === 'sensor' ? first.sensorNotice : null;
    return {
      unit: row.id,
      name: row.name,
      site: row.site,
      attention: need ? 'alert' : ATTENTION_OF[status],
      status,
      connection,
      rank: ORDER.indexOf(need ?? status),
      alertNumber: standing ?? (need ? first[need] : sensorAlert),
      unseen: { critical: first.critical, warning: first.warning, finished: first.finished },
      hasUnseenPulse: own.some(({ number, kind }) => number === first.critical && kind === 'pulse'),
    };
  });
}
