import { sql } from 'kysely';
import { idSchema } from '../base/name-schemas.js';
import type { Overview, RefusalReason } from '../base/protocol/fleet-api.js';
import { type Database, isoTime, type Tables } from './store/tables.js';

/**
 * Counts what is refused. The counts are kept in memory and saved periodically, so a flood does not load the
 * disk.
 */
export class Refusals {
  private readonly unsaved = new Map<RefusalReason, Tables['refusals']>();

  constructor(private readonly db: Database) {}

  /** `claimedUnit` is untrusted input, and is kept only if it is a valid unit name. */
  count(reason: RefusalReason, claimedUnit: string | undefined): void {
    const count = 1 + (this.unsaved.get(reason)?.count ?? 0);
    const lastUnit = idSchema.safeParse(claimedUnit).data ?? null;
    this.unsaved.set(reason, { reason, count, lastMs: Date.now(), lastUnit });
  }

  async save(): Promise<void> {
    for (const row of [...this.unsaved.values()]) {
      const { reason, count, lastMs, lastUnit } = row;
      await this.db
        .insertInto('refusals')
        .values(row)
        .onConflict((old) =>
          old.column('reason').doUpdateSet({ count: sql`refusals.count + excluded.count`, lastMs, lastUnit }),
        )
        .execute();
      const since = this.unsaved.get(reason)!;
      if (since === row) this.unsaved.delete(reason);
      else since.count -= count;
    }
  }

  async list(): Promise<Overview['refusals']> {
    const rows = await this.db.selectFrom('refusals').selectAll().orderBy('reason').execute();
    return rows.map(({ lastMs, ...row }) => ({ ...row, lastAt: isoTime(lastMs) }));
  }
}
