import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { idSchema } from '../../base/name-schemas.js';
import { GuessLimit } from '../../io/web/guess-limit.js';
import { type Account, findAccount } from '../store/accounts.js';
import { isBrokerSecret } from '../store/secrets.js';
import type { Database } from '../store/tables.js';

/** By address and name together: a quarry's units share an address, and one must not lock out the rest. */
const WRONG_PASSWORDS = { count: 20, perS: 60 };

/** Authenticates connections to the embedded broker. */
export class Gate {
  private readonly guesses = new GuessLimit(WRONG_PASSWORDS);

  constructor(private readonly db: Database) {}

  async admit(
    socket: Socket,
    username: string | undefined,
    password: Buffer | undefined,
  ): Promise<Account | null> {
    const isCertified = socket instanceof TLSSocket && socket.authorized;
    const id = idSchema.safeParse(isCertified ? socket.getPeerCertificate().subject?.CN : username).data;
    if (id === undefined || (username ?? id) !== id) return null;
    const account = await findAccount(this.db, id);
    if (!account?.secretHash || account.role === 'server') return null;
    if (isCertified) return account;
    const guesser = `${socket.remoteAddress} ${id}`;
    if ((await this.guesses.spend(guesser)) > 0) return null;
    if (!password || !isBrokerSecret(password.toString(), account.secretHash)) return null;
    await this.guesses.refund(guesser);
    return account;
  }
}
