import type { FastifyInstance } from 'fastify';
import { isLoopback } from '../../base/loopback.js';
import { JOIN_PATH, type JoinReply, joinRequestSchema } from '../../base/protocol/join.js';
import { HttpError } from '../../io/web/app.js';
import { GuessLimit } from '../../io/web/guess-limit.js';
import { audit } from '../store/audit.js';
import { redeem } from '../store/invitations.js';
import type { ApiSetup } from './requests.js';

interface JoinSetup extends Pick<ApiSetup, 'db' | 'onChange' | 'warn'> {
  readonly brokerUrl: string;
  readonly isEmbedded: boolean;
}

/** Needs no sign-in: the code is the proof. */
export function addJoinRoute(
  app: FastifyInstance,
  { db, onChange, warn, brokerUrl, isEmbedded }: JoinSetup,
): void {
  const limit = new GuessLimit({ count: 10, perS: 300 });
  app.post(JOIN_PATH, async ({ body, ip, hostname }, reply): Promise<JoinReply> => {
    const { code, unit } = joinRequestSchema.parse(body);
    const waitS = await limit.spend(ip);
    if (waitS > 0) {
      reply.header('retry-after', waitS);
      throw new HttpError(429, `Too many wrong codes. Try again in ${Math.ceil(waitS / 60)} min.`);
    }
    const password = await redeem(db, code, unit);
    if (password === null)
      throw new HttpError(
        401,
        'The code is wrong, used or too old. `cabpulse fleet invite` gives a new one.',
      );
    await limit.refund(ip);
    await audit(db, { actor: `unit ${unit}`, address: ip, action: 'join', subject: unit }, warn);
    onChange();
    // A broker on this machine goes by the name under which the unit has just reached it.
    const url = new URL(brokerUrl);
    if (isEmbedded || isLoopback(url.hostname)) url.hostname = hostname;
    return { version: 1, brokerUrl: url.href, password };
  });
}
