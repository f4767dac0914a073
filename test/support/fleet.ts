import { readdirSync, readFileSync } from 'node:fs';
import { sql } from 'kysely';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, vi } from 'vitest';
import { addDispatcher, DISPATCHER, FleetRig } from '../../rig/fleet.js';
import { startPostgres } from '../../rig/postgres.js';
import { fleetSchema } from '../../src/base/settings/network.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { startFleet } from '../../src/fleet/server.js';
import { enroll } from '../../src/fleet/store/accounts.js';
import { listAlerts } from '../../src/fleet/store/alerts.js';
import { offerRoute } from '../../src/fleet/store/calls.js';
import { openDatabase } from '../../src/fleet/store/database.js';
import { recordReports } from '../../src/fleet/store/record-reports.js';
import { readTlsFiles } from '../../src/io/storage/tls-files.js';
import { Outbox } from '../../src/unit/uplink/outbox.js';
import { Uplink } from '../../src/unit/uplink/uplink.js';
import { connectClient, eventually } from './broker.js';
import { program } from './bundle.js';
import { describeWithPrograms } from './requirements.js';
import { scratchDir } from './scratch.js';

export const describeWithExternalFleet = describeWithPrograms('mosquitto', 'postgres', 'openssl');

export function describeEachFleet(suite: (kind: string) => void) {
  describe('embedded broker and SQLite', () => suite('embedded'));
  describeWithExternalFleet('two instances on Mosquitto and PostgreSQL', () => suite('external'));
}

export async function startRig(kind: string, options = {}) {
  const rig = new FleetRig();
  onTestFinished(() => rig.close());
  await rig.start(kind, { program: program('main'), ...options });
  for (const { url } of rig.servers)
    await eventually(async () => expect((await fetch(`${url}/health`)).ok).toBe(true));
  return rig;
}

/** A plain MQTT client on the rig's broker. A new password takes Mosquitto a moment. */
export const clientOf = (rig, username: string, password: string, options = {}) =>
  vi.waitFor(
    async () =>
      connectClient(rig.brokerUrl, { username, password, ...(await readTlsFiles(rig.tls)), ...options }),
    {
      timeout: 10_000,
    },
  );

const HTTP_FOLDER = new URL('../../src/fleet/http/', import.meta.url);

/** All that need a sign-in, for unit `a` and alert 1. Read from the source, so that a new one cannot be left out. */
export const ROUTES = readdirSync(HTTP_FOLDER)
  .flatMap((name) => [
    ...readFileSync(new URL(name, HTTP_FOLDER), 'utf8').matchAll(
      /\.(get|post|put|patch|delete)\(\s*'(\/[^']*)'/g,
    ),
  ])
  .map(([, method, path]) => [method.toUpperCase(), path.replace(':unit', 'a').replace(':number', '1')])
  .filter(([, path]) => path !== '/health');

export const storedAlerts = (db, unit = undefined) => listAlerts(db, { sites: null, unit, limit: 100_000 });

/** Runs a suite on an empty database of each engine, in which the units `a` and `b` are enrolled. */
export function describeEachDatabase(suite: (context) => void) {
  const withDatabase = (start) => () => {
    let postgres: Awaited<ReturnType<typeof startPostgres>> | undefined;
    const context = {
      record: (...reports) =>
        recordReports(
          context.db,
          reports.map((report) => ({ receivedMs: Date.now(), ...report })),
        ),
    };
    beforeAll(async () => {
      postgres = await start();
    });
    afterAll(() => postgres?.close());
    beforeEach(async () => {
      const dir = scratchDir();
      Object.assign(context, { dir, url: postgres?.url });
      context.open = () => openDatabase(dir, postgres?.url);
      const db = await context.open();
      context.db = db;
      for (const unit of ['a', 'b']) await enroll(db, unit);
      await offerRoute(db, { name: 'webhook', delayMs: 0 });
      onTestFinished(async () => {
        if (postgres) await sql`drop schema public cascade; create schema public`.execute(db);
        await db.destroy();
      });
    });
    suite(context);
  };
  describe(
    'on SQLite',
    withDatabase(() => undefined),
  );
  describeWithPrograms('postgres')('on PostgreSQL', withDatabase(startPostgres));
}

/** The embedded fleet in this process, for tests that kill nothing. */
export async function startOwnFleet(settings = {}, dir = scratchDir()) {
  const db = await openDatabase(dir, settings.databaseUrl);
  onTestFinished(() => db.destroy());
  await addDispatcher(db);
  const warn = vi.fn();
  const fleet = await startFleet({
    db,
    warn,
    settings: fleetSchema.parse({ port: 0, mqttPort: 0, ...settings }),
  });
  onTestFinished(fleet.close);
  const call = (method: string, path: string, body = undefined, headers = {}) =>
    fetch(fleet.dashboardUrl + path, {
      method,
      headers: { ...(body && { 'content-type': 'application/json' }), ...headers },
      body: body && JSON.stringify(body),
    });
  const signIn = async (who = DISPATCHER) => {
    const cookie = (await call('POST', '/api/session', who)).headers.get('set-cookie')!.split(';')[0];
    return (method: string, path: string, body = undefined, headers = {}) =>
      call(method, path, body, { cookie, ...headers });
  };
  const addUnit = async (unit: string, { name, site, ...setup } = {}) =>
    startUplink(fleet.brokerUrl, { unit, password: await enroll(db, unit, { name, site }), ...setup });
  return { ...fleet, dir, db, warn, call, signIn, addUnit };
}

export async function startUplink(
  brokerUrl: string,
  { unit = 'loader-1', dir = scratchDir(), ...setup } = {},
) {
  const warn = vi.fn();
  const onCommand = vi.fn();
  const outbox = await Outbox.open(dir, unit, 5000, warn);
  const uplink = new Uplink({
    ...DEFAULT_SETTINGS.uplink,
    brokerUrl,
    unit,
    outbox,
    warn,
    onCommand,
    ...setup,
  });
  onTestFinished(() => uplink.close(0));
  const raise = (id: string, level = 'warning', kind = 'stress', cause = undefined) =>
    uplink.forward({ type: 'alert', timeS: 5, id, kind, level, cause });
  const clear = (id: string) => uplink.forward({ type: 'alert-cleared', timeS: 9, id });
  const drained = () => eventually(() => expect(outbox.waiting.size).toBe(0));
  return { uplink, outbox, warn, onCommand, raise, clear, drained };
}
