import type { Selectable } from 'kysely';
import { reasonOf } from '../../base/input-error.js';
import type { Sessions } from '../../io/web/sign-in.js';
import { audit } from './audit.js';
import { toViewer, type Viewer } from './dispatchers.js';
import { hashToken, isPassword, newSecret } from './secrets.js';
import type { Database, Tables } from './tables.js';

/** An open dashboard renews its session, so a wall screen stays signed in and a forgotten phone does not. */
const IDLE_MS = 12 * 3_600_000;
const RENEW_AFTER_MS = 600_000;
const MOST_UNSAVED = 1000;

type Dispatcher = Selectable<Tables['dispatchers']>;

/** A full disk must not lock the dispatchers out, so a session that cannot be saved is kept in memory. */
export class DispatcherSessions implements Sessions<Viewer> {
  readonly cookieName = 'cabpulse-fleet';
  private readonly unsaved = new Map<string, Dispatcher & { expiresMs: number }>();

  constructor(
    private readonly db: Database,
    private readonly warn: (message: string) => void,
  ) {}

  async start(name: string, password: string, address: string): Promise<string | null> {
    const known = await this.find(name);
    const isRight = await isPassword(password, known?.passwordHash);
    // An unknown name is not logged, since it may be a password in the wrong field.
    if (!known) return null;
    await audit(this.db, { actor: name, address, action: isRight ? 'sign-in' : 'wrong-password' }, this.warn);
    if (!isRight) return null;
    const token = newSecret();
    const expiresMs = Date.now() + IDLE_MS;
    try {
      await this.db
        .insertInto('sessions')
        .values({ tokenHash: hashToken(token), dispatcher: name, expiresMs })
        .execute();
    } catch (error) {
      this.warn(`cannot save a session, so it ends with this process: ${reasonOf(error)}`);
      if (this.unsaved.size >= MOST_UNSAVED) this.unsaved.delete(this.unsaved.keys().next().value!);
      this.unsaved.set(token, { ...known, expiresMs });
    }
    return token;
  }

  async resume(token: string): Promise<Viewer | null> {
    const dispatcher = await (this.unsaved.has(token) ? this.resumeUnsaved(token) : this.resumeSaved(token));
    return dispatcher ? toViewer(dispatcher) : null;
  }

  async end(token: string): Promise<void> {
    if (this.unsaved.delete(token)) return;
    await this.db.deleteFrom('sessions').where('tokenHash', '=', hashToken(token)).execute();
  }

  private async resumeSaved(token: string): Promise<Dispatcher | undefined> {
    const tokenHash = hashToken(token);
    const nowMs = Date.now();
    const session = await this.db
      .selectFrom('sessions')
      .innerJoin('dispatchers', 'dispatchers.name', 'sessions.dispatcher')
      .selectAll()
      .where('tokenHash', '=', tokenHash)
      .where('expiresMs', '>', nowMs)
      .executeTakeFirst();
    if (session && session.expiresMs < nowMs + IDLE_MS - RENEW_AFTER_MS) {
      const renewal = this.db.updateTable('sessions').where('tokenHash', '=', tokenHash);
      await renewal
        .set({ expiresMs: nowMs + IDLE_MS })
        .execute()
        .catch(() => null);
    }
    return session;
  }

  private async resumeUnsaved(token: string): Promise<Dispatcher | undefined> {
    const session = this.unsaved.get(token)!;
    const dispatcher = await this.find(session.name);
    if (session.expiresMs <= Date.now() || dispatcher?.passwordHash !== session.passwordHash)
      return undefined;
    session.expiresMs = Date.now() + IDLE_MS;
    return dispatcher;
  }

  private find(name: string): Promise<Dispatcher | undefined> {
    return this.db.selectFrom('dispatchers').selectAll().where('name', '=', name).executeTakeFirst();
  }
}
