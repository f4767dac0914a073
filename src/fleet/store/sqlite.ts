import { closeSync, existsSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import type { SqliteDatabase, SqliteStatement } from 'kysely';
import { makePrivateFolder } from '../../io/storage/durable.js';

/** How long to wait for another process, such as `fleet enroll`, to finish its write. */
const BUSY_TIMEOUT_MS = 10_000;

/**
 * Wraps the database for Kysely. The package is `node:sqlite` for Node 20; its binaries need no optional
 * packages.
 */
export async function openSqlite(path: string): Promise<SqliteDatabase> {
  await makePrivateFolder(dirname(path));
  if (!existsSync(path)) closeSync(openSync(path, 'a', 0o600));
  const db = new DatabaseSync(path, { timeout: BUSY_TIMEOUT_MS });
  // A receipt tells a unit to forget an alert, so a commit must survive a power cut.
  db.exec('pragma journal_mode = wal; pragma synchronous = full; pragma foreign_keys = on');
  db.exec('pragma secure_delete = on; pragma cache_size = -64000');

  return {
    get inTransaction(): boolean {
      return db.isOpen && db.isTransaction;
    },
    close: () => db.close(),
    prepare(text: string): SqliteStatement {
      // Take the write lock at the start: a transaction that has already read fails at once instead of
      // waiting for it.
      const statement = db.prepare(text === 'begin' ? 'begin immediate' : text);
      const names = statement.columns().map(({ name }) => name);
      // The package is slow to make objects, and makes them slow to read.
      statement.setReturnArrays(true);
      const toRow = (cells: unknown[]): object => {
        const row: Record<string, unknown> = {};
        for (let i = 0; i < names.length; i++) row[names[i]!] = cells[i];
        return row;
      };
      return {
        reader: names.length > 0,
        all: (values) => statement.all(...values).map(toRow),
        *iterate(values): Generator<object> {
          for (const cells of statement.iterate(...values)) yield toRow(cells);
        },
        run: (values) => statement.run(...values),
      };
    },
  };
}
