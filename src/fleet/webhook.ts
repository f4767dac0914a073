import { createHash, createHmac } from 'node:crypto';
import { sql } from 'kysely';
import { InputError, reasonOf } from '../base/input-error.js';
import type { FleetAlert } from '../base/protocol/fleet-api.js';
import { alertsNumbered } from './store/alerts.js';
import type { Database } from './store/tables.js';

const TIMEOUT_MS = 10_000;
/** One instance reserves a call for this long. If it dies, another instance makes the call afterwards. */
const LEASE_MS = 2 * TIMEOUT_MS;
const RETRY = { firstMs: 1000, longestMs: 900_000 };
const CALLS_AT_ONCE = 10;
const SHORTEST_KEY_BYTES = 16;

/** Posts each critical alert until it is taken, signed as the Standard Webhooks specification says. */
export class Webhook {
  private readonly key: Buffer;

  constructor(
    private readonly db: Database,
    private readonly target: { url: string; secret?: string },
    private readonly warn: (message: string) => void,
  ) {
    const { url, secret = '' } = target;
    this.key = secret.startsWith('whsec_') ? Buffer.from(secret.slice(6), 'base64') : Buffer.from(secret);
    if (this.key.length < SHORTEST_KEY_BYTES) {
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
  }

  async callDue(stop: AbortSignal): Promise<void> {
    while (!stop.aborted) {
      const nowMs = Date.now();
      const due = this.db.selectFrom('webhookCalls').select('alertNumber').where('dueMs', '<=', nowMs);
      const numbers = (await due.orderBy('dueMs').limit(CALLS_AT_ONCE).execute()).map(
        (call) => call.alertNumber,
      );
      if (numbers.length === 0) return;
      const claimed = await this.db
        .updateTable('webhookCalls')
        .set({ dueMs: nowMs + LEASE_MS })
        .where('alertNumber', 'in', numbers)
        .where('dueMs', '<=', nowMs)
        .returningAll()
        .execute();
      await Promise.all(claimed.map((call) => this.attempt(call.alertNumber, call.attemptCount, stop)));
    }
  }

  private async attempt(alertNumber: number, attemptCount: number, stop: AbortSignal): Promise<void> {
    const { db } = this;
    const [alert] = await alertsNumbered(db, [alertNumber]);
    try {
      if (alert) await this.post(alert, stop);
    } catch (error) {
      // The host alone, since the path is often a secret.
      const cause = reasonOf((error as Error).cause ?? error);
      if (!stop.aborted)
        this.warn(`webhook ${new URL(this.target.url).host}: ${cause}; it will be tried again`);
      const dueMs = Date.now() + Math.min(RETRY.longestMs, RETRY.firstMs * 2 ** attemptCount);
      const later = db.updateTable('webhookCalls').set({ dueMs, attemptCount: attemptCount + 1 });
      await later.where('alertNumber', '=', alertNumber).execute();
      return;
    }
    await db.deleteFrom('webhookCalls').where('alertNumber', '=', alertNumber).execute();
  }

  private async post(alert: FleetAlert, stop: AbortSignal): Promise<void> {
    const id = `msg_${createHash('sha256').update(`${alert.unit} ${alert.id}`).digest('hex').slice(0, 32)}`;
    const timestamp = String(Math.floor(Date.now() / 1000));
    const body = JSON.stringify({
      version: 1,
      type: 'alert.critical',
      timestamp: alert.raisedAt,
      data: alert,
    });
    const signature = createHmac('sha256', this.key).update(`${id}.${timestamp}.${body}`).digest('base64');
    // Not AbortSignal.any: with it, Node 20 can garbage-collect a timeout signal before it fires.
    const giveUp = new AbortController();
    const abort = (): void => giveUp.abort(new Error(`no answer within ${TIMEOUT_MS / 1000} s`));
    const timer = setTimeout(abort, TIMEOUT_MS);
    try {
      const response = await fetch(this.target.url, {
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          'webhook-id': id,
          'webhook-timestamp': timestamp,
          'webhook-signature': `v1,${signature}`,
        },
        body,
        redirect: 'manual',
        signal: AbortSignal.any([giveUp.signal, stop]),
      });
      await response.body?.cancel();
      if (!response.ok) throw new Error(`answered ${response.status}`);
    } finally {
      clearTimeout(timer);
    }
  }
}

export async function countFailingCalls(db: Database): Promise<number> {
  const failing = db.selectFrom('webhookCalls').where('attemptCount', '>', 0);
  return (await failing.select(sql<number>`count(*)`.as('count')).executeTakeFirstOrThrow()).count;
}
