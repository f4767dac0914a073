import { sql } from 'kysely';
import type { FleetRig } from '../../rig/fleet.js';
import { printTable } from '../report.js';
import { withRig } from './delivery.js';
import { numbered } from './units.js';

const ALERT_COUNT = 1_000_000;
const UNIT_COUNT = 1000;
const SITE_COUNT = 10;
const LARGE_UNIT_COUNT = 5000;
const SPAN_MS = 60 * 86_400_000;
const REPEATS = 20;

const PATHS = [
  'overview',
  'alerts',
  'alerts?before=500000',
  'units/loader-7',
  'alerts?unit=loader-7',
  'alerts/by-hour?days=30&timeZone=Europe/Stockholm',
  'units/loader-7/timeline',
  'overview?site=Site 1',
  'alerts?site=Site 1',
  'alerts/by-hour?site=Site 1&days=30',
  `alerts?since=${new Date(Date.now() - 60_000).toISOString()}`,
  'report',
];

export async function benchDashboard(): Promise<void> {
  const columns = [await withRig('embedded', measure), await withRig('external', measure)];
  const labels = [
    ...PATHS.map((path) => `/api/${path.split('&')[0]}`),
    `/api/overview, ${LARGE_UNIT_COUNT} units`,
  ];
  printTable(
    `The slowest of ${REPEATS} answers in ms, with ${ALERT_COUNT} alerts of ${UNIT_COUNT} units`,
    ['Request', 'SQLite', 'PostgreSQL'],
    labels.map((label, i) => [label, ...columns.map((times) => times[i]!.toFixed(0))]),
  );
}

async function measure(rig: FleetRig): Promise<number[]> {
  await rig.enroll(numbered('loader', UNIT_COUNT));
  await fill(rig);
  const headers = { cookie: await rig.signIn() };
  const slowestMs = async (path: string): Promise<number> => {
    const timesMs: number[] = [];
    for (let i = 0; i < REPEATS; i++) {
      const startMs = performance.now();
      const response = await fetch(`${rig.servers[0]!.url}/api/${path}`, { headers });
      const body = await response.text();
      if (!response.ok || body === '[]') throw new Error(`${path} answered ${response.status} ${body}`);
      timesMs.push(performance.now() - startMs);
    }
    return Math.max(...timesMs);
  };
  const results: number[] = [];
  for (const path of PATHS) results.push(await slowestMs(path));
  await rig.enroll(numbered('more', LARGE_UNIT_COUNT - UNIT_COUNT));
  return [...results, await slowestMs('overview')];
}

/** A badly kept fleet, which is the slow case: no alert is acknowledged, and one in seven never cleared. */
async function fill({ db, postgres, servers }: FleetRig): Promise<void> {
  // The filling holds SQLite's lock for longer than a server would wait.
  await Promise.all(servers.map(({ service }) => service.kill()));
  const atMs = sql.raw(`${Date.now() - SPAN_MS} + cast(n as bigint) * ${SPAN_MS / ALERT_COUNT}`);
  await sql`
    with recursive serial (n) as (select 1 union all select n + 1 from serial where n < ${sql.lit(ALERT_COUNT)})
    insert into alerts (unit, id, received_ms, raised_ms, time_basis, kind, level, outbox_since_ms, sequence, time_s, cleared_ms)
    select 'loader-' || (n % ${sql.lit(UNIT_COUNT)}), '3f9c2a7be1d04c55-' || n, ${atMs}, ${atMs}, 'measured',
      case n % 3 when 0 then 'sensor' when 1 then 'stress' else 'break-due' end,
      case when n % 3 = 0 then 'notice' when n % 9 = 1 then 'critical' else 'warning' end,
      0, n, 1, case when n % 7 > 0 then ${atMs} end
    from serial`.execute(db);
  await sql`
    insert into alert_counts select raised_ms / 900000 * 900000, kind, count(*) from alerts group by 1, 2`.execute(
    db,
  );
  await sql`update accounts set site = 'Site ' || (cast(substr(id, 8) as integer) % ${sql.lit(SITE_COUNT)}) where role = 'unit'`.execute(
    db,
  );
  // In service, autovacuum would have done this along the way.
  if (postgres) await sql`vacuum analyze`.execute(db);
  await Promise.all(servers.map(({ service }) => service.start()));
}
