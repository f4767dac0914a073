// Finds, for each machine, the first alert of each sort that calls for a dispatcher's attention.

import { sql } from 'kysely';
import { WIRING_CAUSE } from '../../base/protocol/fleet-api.js';
import { FINISHED_UNSEEN } from './alerts.js';
import { atSites } from './sites.js';
import type { Database, Sites, Tables } from './tables.js';

/** Of a unit's raised alerts that are alike in these, the newest unacknowledged one, or else the newest. */
interface Raised extends Pick<Tables['alerts'], 'level' | 'kind' | 'cause'> {
  readonly number: number;
  readonly isSeen: 0 | 1;
}

export type Need =
  'critical' | 'seenCritical' | 'warning' | 'seenWarning' | 'finished' | 'notice' | 'sensorNotice' | 'wiring';

/**
 * For a query of `accounts`. A critical alert stays until a dispatcher acknowledges it, even when it is over, so
 * that one raised out of coverage is not missed. There may be too many to sort them all.
 */
export const FIRST_FINISHED = sql<number | null>`(
  select number
  from (select number, kind from alerts where unit = accounts.id and ${FINISHED_UNSEEN} order by number desc limit 20) as newest
  order by kind = 'pulse' desc, kind = 'break-due', number desc limit 1)`;

/** By unit, and the first to show comes first. A unit has few, since its reports close those that it does not list. */
export async function raisedAlerts(
  db: Database,
  sites: Sites,
  unit?: string,
): Promise<Map<string, Raised[]>> {
  const rows = await db
    .selectFrom('alerts')
    .select(['unit', 'level', 'kind', 'cause'])
    .select(
      sql<number>`coalesce(max(number) filter (where acknowledged_ms is null), max(number))`.as('number'),
    )
    .select(sql<0 | 1>`case when count(acknowledged_ms) = count(*) then 1 else 0 end`.as('isSeen'))
    .where('clearedMs', 'is', null)
    .where('level', 'is not', null)
    .where(atSites(sites, 'alerts.unit'))
    .$if(unit !== undefined, (query) => query.where('unit', '=', unit!))
    .groupBy(['unit', 'level', 'kind', 'cause'])
    .execute();
  rows.sort((a, b) => kindRank(a) - kindRank(b) || a.isSeen - b.isSeen || b.number - a.number);
  const byUnit = new Map<string, Raised[]>();
  for (const row of rows) byUnit.set(row.unit, [...(byUnit.get(row.unit) ?? []), row]);
  return byUnit;
}

/** The strain that follows a dangerous pulse must not hide it, and a break that is due hides nothing. */
function kindRank({ kind }: Raised): number {
  return Number(kind === 'break-due') - Number(kind === 'pulse');
}

/** The alerts' numbers. A need that starts with `seen` takes acknowledged alerts too. */
export function firstOfEachNeed(
  raised: readonly Raised[],
  finished: number | null,
): Record<Need, number | null> {
  const first = (level: Raised['level'], fits: (alert: Raised) => boolean = () => true): number | null =>
    raised.find((alert) => alert.level === level && fits(alert))?.number ?? null;
  return {
    critical: first('critical', ({ isSeen }) => !isSeen),
    seenCritical: first('critical'),
    warning: first('warning', ({ isSeen }) => !isSeen),
    seenWarning: first('warning'),
    finished,
    notice: first('notice', ({ kind }) => kind !== 'sensor'),
    sensorNotice: first('notice', ({ kind }) => kind === 'sensor'),
    wiring: first('notice', ({ cause }) => cause === WIRING_CAUSE),
  };
}
