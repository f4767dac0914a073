import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { InputError } from '../../base/input-error.js';
import { isLoopback } from '../../base/loopback.js';
import type { Settings } from '../../base/settings/schema.js';
import { HttpError } from '../../io/web/app.js';
import { addSignIn, type Sessions } from '../../io/web/sign-in.js';

const SHORTEST_PASSWORD = 12;
const SESSION = { lifeMs: 12 * 3_600_000, mostCount: 50 };

/** Guards every route under `/api`, and returns the check, for streams that outlast their request. */
export function guardAccess(
  app: FastifyInstance,
  { host, password }: Settings['console'],
): (request: FastifyRequest) => Promise<boolean> {
  if (password === undefined) {
    if (!isLoopback(host))
      throw new InputError(
        'console.host',
        'beyond loopback, health data needs a password: set console.password or CABPULSE_CONSOLE_PASSWORD',
      );
    // Another site can point its own name at 127.0.0.1, but the browser then sends that name.
    app.addHook('onRequest', async ({ hostname }) => {
      if (!isLoopback(hostname))
        throw new HttpError(403, 'Without a password, open this page as localhost or 127.0.0.1.');
    });
    return async () => true;
  }
  if (password.length < SHORTEST_PASSWORD)
    throw new InputError('console.password', `use ${SHORTEST_PASSWORD} characters or more`);
  const whoSent = addSignIn(app, sessionsFor(password));
  const isAllowed = async (request: FastifyRequest): Promise<boolean> => (await whoSent(request)) !== null;
  app.addHook('onRequest', async (request) => {
    const { url = '' } = request.routeOptions;
    const isOpen =
      !url.startsWith('/api/') || (url === '/api/session' && ['POST', 'DELETE'].includes(request.method));
    if (!isOpen && !(await isAllowed(request))) throw new HttpError(401, 'Sign in first.');
  });
  return isAllowed;
}

/** In memory, so a restart signs everyone out. */
function sessionsFor(password: string): Sessions {
  const digest = (text: string): Buffer => createHash('sha256').update(text.normalize()).digest();
  const endsMs = new Map<string, number>();
  return {
    cookieName: 'cabpulse-console',
    async start(name, guess) {
      // There are no names. Taking any would give each its own share of guesses.
      if (name !== '' || !timingSafeEqual(digest(guess), digest(password))) return null;
      if (endsMs.size >= SESSION.mostCount) endsMs.delete(endsMs.keys().next().value!);
      const token = randomBytes(24).toString('hex');
      endsMs.set(token, performance.now() + SESSION.lifeMs);
      return token;
    },
    resume: async (token) => ((endsMs.get(token) ?? 0) > performance.now() ? '' : null),
    end: async (token) => void endsMs.delete(token),
  };
}
