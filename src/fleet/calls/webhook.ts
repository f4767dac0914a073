import { createHash, createHmac } from 'node:crypto';
import { InputError } from '../../base/input-error.js';
import { newSecret } from '../store/secrets.js';
import type { Route } from './route.js';

const TIMEOUT_MS = 10_000;
const SHORTEST_KEY_BYTES = 16;

/** Posts an alert, signed as the Standard Webhooks specification says. */
export function webhookRoute(
  { url, secret = '' }: { url: string; secret?: string },
  name: 'webhook' | 'escalation-webhook',
  delayMs: number,
): Route {
  const key = secret.startsWith('whsec_') ? Buffer.from(secret.slice(6), 'base64') : Buffer.from(secret);
  if (key.length < SHORTEST_KEY_BYTES) {
    throw new InputError(
      'fleet.webhook.secret',
      `give a secret of at least ${SHORTEST_KEY_BYTES} bytes, there or in CABPULSE_WEBHOOK_SECRET`,
    );
  }
  if (new URL(url).username !== '')
    throw new InputError(
      'fleet.webhook.url',
      'may hold no user name or password; the signature proves the sender',
    );
  const [type, idEnd] = name === 'webhook' ? ['alert.critical', ''] : ['alert.escalated', '_escalated'];
  return {
    name,
    // The host alone, since the path is often a secret.
    label: `webhook ${new URL(url).host}`,
    delayMs,
    longestMs: 2 * TIMEOUT_MS,
    send(alert, stop) {
      const digest = createHash('sha256').update(`${alert.unit} ${alert.id}`).digest('hex').slice(0, 32);
      return post(url, key, `msg_${digest}${idEnd}`, { type, timestamp: alert.raisedAt, data: alert }, stop);
    },
    test: () => post(url, key, `msg_${newSecret(16)}`, { type: 'test', timestamp: new Date(), data: {} }),
  };
}

async function post(url: string, key: Buffer, id: string, event: object, stop?: AbortSignal): Promise<void> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const body = JSON.stringify({ version: 1, ...event });
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  // Not AbortSignal.timeout: inside AbortSignal.any, Node 20 can garbage-collect it before it fires.
  const giveUp = new AbortController();
  const timer = setTimeout(
    () => giveUp.abort(new Error(`no answer within ${TIMEOUT_MS / 1000} s`)),
    TIMEOUT_MS,
  );
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'webhook-id': id,
        'webhook-timestamp': timestamp,
        'webhook-signature': `v1,${signature}`,
      },
      body,
      redirect: 'manual',
      signal: stop ? AbortSignal.any([giveUp.signal, stop]) : giveUp.signal,
    });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`answered ${response.status}`);
  } catch (error) {
    // fetch says only that it failed.
    throw (error as Error).cause ?? error;
  } finally {
    clearTimeout(timer);
  }
}
