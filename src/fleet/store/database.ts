import { join } from 'node:path';
import { CamelCasePlugin, CompiledQuery, type Dialect, Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import { InputError, reasonOf } from '../../base/input-error.js';
import { migrate } from './migrations.js';
import type { Database, Tables } from './tables.js';

const CONNECT_TIMEOUT_MS = 5000;
/** A database that hangs must become an error, or intake would wait for it for ever. */
const QUERY_TIMEOUT_MS = 60_000;

/** PostgreSQL when there is a URL, and else SQLite in the data folder. The schema is up to date on return. */
export async function openDatabase(dataDir: string, url: string | undefined): Promise<Database> {
  const path = join(dataDir, 'fleet.sqlite');
  // Without the password that a URL may hold.
  const place = url === undefined ? path : `database ${new URL(url).host}${new URL(url).pathname}`;
  let db: Database | undefined;
  try {
    const dialect = await (url === undefined ? sqliteDialect(path) : postgresDialect(url));
    db = new Kysely<Tables>({ dialect, plugins: [new CamelCasePlugin()] });
    await migrate(db, url === undefined ? 'sqlite' : 'postgres', place);
    return db;
  } catch (error) {
    await db?.destroy();
    throw error instanceof InputError
      ? error
      : new InputError(place, `cannot be opened (${reasonOf(error)})`);
  }
}

async function sqliteDialect(path: string): Promise<Dialect> {
  const { openSqlite } = await import('./sqlite.js');
  return new SqliteDialect({ database: openSqlite(path) });
}

async function postgresDialect(connectionString: string): Promise<Dialect> {
  const { Pool, TypeOverrides, types } = await import('pg');
  const overrides = new TypeOverrides();
  overrides.setTypeParser(types.builtins.INT8, Number);
  const pool = new Pool({
    connectionString,
    types: overrides,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    // An instance that loses its network in a transaction must not hold its locks against the others.
    idle_in_transaction_session_timeout: QUERY_TIMEOUT_MS,
    keepAlive: true,
  });
  // Without listeners these events would end the process. A broken connection is reported by its next query.
  pool.on('error', () => {});
  pool.on('connect', (client) => client.on('error', () => {}));
  return new PostgresDialect({
    pool,
    // Compiling the overview's query takes ten times as long as running it.
    onCreateConnection: async (connection) =>
      void (await connection.executeQuery(CompiledQuery.raw('set jit = off'))),
  });
}
