import { InputError } from '../../base/input-error.js';
import { hashPassword, hashToken, isPassword, newSecret } from './secrets.js';
import type { Database } from './tables.js';

/** An open dashboard renews its session, so a wall screen stays signed in and a forgotten phone does not. */
const IDLE_MS = 12 * 3_600_000;
const RENEW_AFTER_MS = 600_000;

/** Adds a dispatcher, or gives one a new password and ends their sessions. */
export async function setDispatcher(db: Database, name: string, password: string): Promise<void> {
  const passwordHash = await hashPassword(password);
  await db.transaction().execute(async (tx) => {
    await tx.deleteFrom('dispatchers').where('name', '=', name).execute();
    await tx.insertInto('dispatchers').values({ name, passwordHash }).execute();
  });
}

export async function removeDispatcher(db: Database, name: string): Promise<void> {
  const found = await db
    .deleteFrom('dispatchers')
    .where('name', '=', name)
    .returning('name')
    .executeTakeFirst();
  if (!found) throw new InputError(name, 'is no dispatcher; `cabpulse fleet dispatchers list` names them');
}

export async function listDispatchers(db: Database): Promise<string[]> {
  const rows = await db.selectFrom('dispatchers').select('name').orderBy('name').execute();
  return rows.map(({ name }) => name);
}

/** Returns the session's token, or null for a wrong name or password. */
export async function startSession(db: Database, name: string, password: string): Promise<string | null> {
  const known = await db.selectFrom('dispatchers').selectAll().where('name', '=', name).executeTakeFirst();
  if (!(await isPassword(password, known?.passwordHash))) return null;
  const token = newSecret();
  const session = { tokenHash: hashToken(token), dispatcher: name, expiresMs: Date.now() + IDLE_MS };
  await db.insertInto('sessions').values(session).execute();
  return token;
}

/** The dispatcher whose session this is, if it still holds. */
export async function resumeSession(db: Database, token: string): Promise<string | null> {
  const tokenHash = hashToken(token);
  const nowMs = Date.now();
  const session = await db
    .selectFrom('sessions')
    .selectAll()
    .where('tokenHash', '=', tokenHash)
    .where('expiresMs', '>', nowMs)
    .executeTakeFirst();
  if (session && session.expiresMs < nowMs + IDLE_MS - RENEW_AFTER_MS) {
    const renewal = db.updateTable('sessions').set({ expiresMs: nowMs + IDLE_MS });
    // A full disk must not lock the dispatchers out.
    await renewal
      .where('tokenHash', '=', tokenHash)
      .execute()
      .catch(() => null);
  }
  return session?.dispatcher ?? null;
}

export async function endSession(db: Database, token: string): Promise<void> {
  await db.deleteFrom('sessions').where('tokenHash', '=', hashToken(token)).execute();
}
