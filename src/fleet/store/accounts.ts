import type { Selectable } from 'kysely';
import { InputError } from '../../base/input-error.js';
import { hashBrokerSecret, newSecret } from './secrets.js';
import type { Database, Role, Tables } from './tables.js';

export type Account = Selectable<Tables['accounts']>;

/**
 * Returns the password, which cannot be read again later. Enrolling again replaces it and undoes a
 * revocation.
 */
export async function enroll(
  db: Database,
  id: string,
  { role = 'unit', name, site }: { role?: Role; name?: string; site?: string } = {},
): Promise<string> {
  const password = newSecret();
  const secretHash = hashBrokerSecret(password);
  const enrolled = await db
    .insertInto('accounts')
    .values({ id, role, name, site, secretHash, enrolledMs: Date.now() })
    .onConflict((old) =>
      old
        .column('id')
        .doUpdateSet({ secretHash, name, site, role })
        .where(({ or, eb }) => or([eb('accounts.role', '=', role), eb('accounts.secretHash', 'is', null)])),
    )
    .returning('id')
    .executeTakeFirst();
  if (!enrolled)
    throw new InputError(id, `is already enrolled in another role than ${role}; revoke it first`);
  // Only one unit gets the new password, so the name is no longer shared.
  await db.updateTable('health').set({ sharedUntilMs: 0 }).where('unit', '=', id).execute();
  return password;
}

export async function changeAccount(
  db: Database,
  id: string,
  change: { secretHash: null } | { name: string } | { site: string | null },
): Promise<void> {
  const found = await db
    .updateTable('accounts')
    .set(change)
    .where('id', '=', id)
    .returning('id')
    .executeTakeFirst();
  if (!found) throw new InputError(id, 'is not enrolled; `cabpulse fleet units` lists those that are');
}

export function findAccount(db: Database, id: string): Promise<Account | undefined> {
  return db.selectFrom('accounts').selectAll().where('id', '=', id).executeTakeFirst();
}

export function listAccounts(db: Database): Promise<Account[]> {
  return db.selectFrom('accounts').selectAll().orderBy('id').execute();
}
