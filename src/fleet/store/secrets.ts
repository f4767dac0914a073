import { createHash, pbkdf2Sync, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

/**
 * Mosquitto's parameters. A secret of 192 random bits needs no slow hash, and a thousand units may connect at
 * once.
 */
const BROKER_HASH = { iterations: 101, saltBytes: 12, keyBytes: 64 };
/** One of the settings that OWASP recommends: 16 MiB of memory and five passes. */
const SCRYPT_COST = { N: 2 ** 14, r: 8, p: 5 };

/** In hexadecimal, so that it survives any shell, URL or settings file. */
export function newSecret(byteCount: number = 24): string {
  return randomBytes(byteCount).toString('hex');
}

/** In the form of Mosquitto's password file, so that one hash serves both brokers. */
export function hashBrokerSecret(secret: string): string {
  return brokerHash(secret, randomBytes(BROKER_HASH.saltBytes), BROKER_HASH.iterations);
}

export function isBrokerSecret(secret: string, hash: string): boolean {
  const [, , iterations, salt] = hash.split('$');
  return isSame(brokerHash(secret, Buffer.from(salt!, 'base64'), Number(iterations)), hash);
}

export function hashPassword(password: string): Promise<string> {
  return passwordHash(password, randomBytes(16), SCRYPT_COST);
}

/** Takes the same time for an unknown user, so that timing does not reveal which names exist. */
export async function isPassword(password: string, hash: string | undefined): Promise<boolean> {
  if (hash === undefined) return hashPassword(password).then(() => false);
  const [, N, r, p, salt] = hash.split('$');
  const cost = { N: Number(N), r: Number(r), p: Number(p) };
  return isSame(await passwordHash(password, Buffer.from(salt!, 'base64'), cost), hash);
}

export function hashToken(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

function brokerHash(secret: string, salt: Buffer, iterations: number): string {
  const key = pbkdf2Sync(secret, salt, iterations, BROKER_HASH.keyBytes, 'sha512');
  return `$7$${iterations}$${salt.toString('base64')}$${key.toString('base64')}`;
}

async function passwordHash(password: string, salt: Buffer, cost: typeof SCRYPT_COST): Promise<string> {
  const key = await new Promise<Buffer>((resolve, reject) =>
    scrypt(password.normalize(), salt, 32, cost, (error, made) => (error ? reject(error) : resolve(made))),
  );
  return ['scrypt', cost.N, cost.r, cost.p, salt.toString('base64'), key.toString('base64')].join('$');
}

function isSame(a: string, b: string): boolean {
  return a.length === b.length && timingSafeEqual(Buffer.from(a), Buffer.from(b));
}
