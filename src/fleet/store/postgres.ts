import type { Socket } from 'node:net';
import { CompiledQuery, type Dialect, PostgresDialect } from 'kysely';
import { type Client, Pool, type PoolClient, TypeOverrides, types } from 'pg';

const CONNECT_TIMEOUT_MS = 5000;

/** A database that hangs must become an error, or intake would wait for it for ever. */
export function postgresDialect(connectionString: string, timeoutS: number): Dialect {
  const timeoutMs = 1000 * timeoutS;
  const overrides = new TypeOverrides();
  overrides.setTypeParser(types.builtins.INT8, Number);
  const pool = new Pool({
    connectionString,
    types: overrides,
    connectionTimeoutMillis: Math.min(timeoutMs, CONNECT_TIMEOUT_MS),
    // An instance that loses its network in a transaction must not hold its locks against the others.
    idle_in_transaction_session_timeout: Math.round(0.5 * timeoutMs),
    // A slow query fails by itself, and is not taken for a dead connection.
    statement_timeout: Math.round(0.8 * timeoutMs),
    keepAlive: true,
  });
  cutWhenSilent(pool, timeoutS);
  return new PostgresDialect({
    pool,
    // Compiling the overview's query takes ten times as long as running it.
    onCreateConnection: async (connection) =>
      void (await connection.executeQuery(CompiledQuery.raw('set jit = off'))),
  });
}

/**
 * pg's own `query_timeout` puts a dead connection back into the pool. When one falls silent, all are cut:
 * whatever failed has most likely taken the others too, and each would cost another wait.
 */
function cutWhenSilent(pool: Pool, timeoutS: number): void {
  const sockets = new Set<Socket>();
  const socketOf = (client: PoolClient): Socket => (client as unknown as Client).connection.stream as Socket;
  const cutAll = (): void => {
    for (const socket of sockets) socket.destroy(new Error(`the database was silent for ${timeoutS} s`));
  };
  // Without listeners these errors would end the process. A broken connection is reported by its query.
  pool.on('error', () => {});
  pool.on('connect', (client) => {
    client.on('error', () => {});
    const socket = socketOf(client);
    sockets.add(socket.on('timeout', cutAll).on('close', () => sockets.delete(socket)));
  });
  pool.on('acquire', (client) => socketOf(client).setTimeout(1000 * timeoutS));
  pool.on('release', (_, client) => socketOf(client).setTimeout(0));
}
