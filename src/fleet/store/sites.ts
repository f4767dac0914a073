import { type RawBuilder, type SqlBool, sql } from 'kysely';
import type { Database, Sites } from './tables.js';

export const byName = new Intl.Collator('en', { numeric: true }).compare;

/** A condition on `accounts`, or on another table whose column `unitColumn` names a unit. */
export function atSites(sites: Sites, unitColumn?: string): RawBuilder<SqlBool> {
  if (sites === null || sites.length === 0) return sql`${sql.lit(sites === null)}`;
  const site = unitColumn
    ? sql`(select site from accounts where accounts.id = ${sql.ref(unitColumn)})`
    : sql`site`;
  return sql`${site} in (${sql.join(sites)})`;
}

export function maySee(sites: Sites, site: string | null): boolean {
  return sites === null || (site !== null && sites.includes(site));
}

/** Those that have a machine. */
export async function listSites(db: Database, sites: Sites): Promise<string[]> {
  const rows = await db.selectFrom('accounts').select('site').distinct().where(atSites(sites)).execute();
  return rows.flatMap(({ site }) => site ?? []).sort(byName);
}
