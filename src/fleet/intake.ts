import { setImmediate } from 'node:timers/promises';
import type { z } from 'zod';
import { reasonOf } from '../base/input-error.js';
import type { RefusalReason } from '../base/protocol/fleet-api.js';
import {
  alertMessageSchema,
  healthMessageSchema,
  type InboxMessage,
  LARGEST_REPORT_BYTES,
  parseMessage,
  pingMessageSchema,
  type Report,
  statusMessageSchema,
} from '../base/protocol/messages.js';
import { parseReportTopic, type ReportChannel } from '../base/protocol/topics.js';
import type { Refusals } from './refusals.js';
import type { Addressed } from './store/commands.js';
import type { Arrived } from './store/record-alerts.js';
import { recordReports } from './store/record-reports.js';
import type { Database } from './store/tables.js';

/** One commit serves up to this many messages. It is what lets a backlog drain faster than a disk can sync. */
const LARGEST_BATCH = 500;
/** Beyond these limits messages are dropped without a receipt, so their units send them again. */
const MOST_WAITING = { inAll: 100_000, ofOneUnit: 10_000 };

const SCHEMAS: Readonly<Record<ReportChannel, z.ZodType<Report>>> = {
  alerts: alertMessageSchema,
  status: statusMessageSchema,
  health: healthMessageSchema.or(pingMessageSchema),
};

export interface IntakeSetup {
  readonly db: Database;
  readonly refusals: Refusals;
  readonly hasWebhook: boolean;
  readonly send: (reply: Addressed<InboxMessage>) => void;
  readonly onChange: () => void;
  readonly warn: (message: string) => void;
}

/** Checks what units publish, stores it, and only then confirms it. */
export class Intake {
  /** Whether the last batch could be stored. */
  isStoring = true;
  /** By unit, in the order of their turns. */
  private readonly waiting = new Map<string, Arrived<Report>[]>();
  private waitingCount = 0;
  private storing: Promise<void> = Promise.resolve();
  private working: Promise<void> | null = null;

  constructor(private readonly setup: IntakeSetup) {}

  /** The broker has made sure that the topic is the sender's own. Returns whether the message was taken. */
  take(topic: string, payload: Buffer): boolean {
    const source = parseReportTopic(topic);
    const report = source ? this.check(source, payload) : 'forbidden';
    if (typeof report === 'string') {
      this.setup.refusals.count(report, source?.unit);
      return false;
    }
    const queue = this.waiting.get(report.unit) ?? [];
    queue.push({ ...report, receivedMs: Date.now() });
    this.waiting.set(report.unit, queue);
    this.waitingCount++;
    this.working ??= this.work();
    return true;
  }

  /** Resolves when the current batch is stored, or at once if there is none. Never resolves if storing hangs. */
  progress(): Promise<void> {
    return this.storing;
  }

  async idle(): Promise<void> {
    await this.working;
  }

  private check(source: { unit: string; channel: ReportChannel }, payload: Buffer): Report | RefusalReason {
    if (payload.length > LARGEST_REPORT_BYTES) return 'oversized';
    const ownCount = this.waiting.get(source.unit)?.length ?? 0;
    if (this.waitingCount >= MOST_WAITING.inAll || ownCount >= MOST_WAITING.ofOneUnit) return 'busy';
    const report = parseMessage(SCHEMAS[source.channel], payload);
    if (!report) return 'malformed';
    return report.unit === source.unit ? report : 'forbidden';
  }

  private async work(): Promise<void> {
    // SQLite calls are synchronous, so yield between batches to let sockets and pages be served.
    for (await setImmediate(); this.waitingCount > 0; await setImmediate()) {
      this.storing = this.store(this.nextBatch());
      await this.storing;
    }
    this.working = null;
  }

  /** Units take turns, so that one with a backlog cannot hold up another's fresh alert. */
  private nextBatch(): Arrived<Report>[] {
    const share = Math.ceil(LARGEST_BATCH / this.waiting.size);
    const batch: Arrived<Report>[] = [];
    for (const [unit, queue] of this.waiting) {
      if (batch.length >= LARGEST_BATCH) break;
      batch.push(...queue.splice(0, share));
      this.waiting.delete(unit);
      if (queue.length > 0) this.waiting.set(unit, queue);
    }
    this.waitingCount -= batch.length;
    return batch;
  }

  private async store(batch: readonly Arrived<Report>[]): Promise<void> {
    const { db, hasWebhook, refusals, send, onChange, warn } = this.setup;
    try {
      const { replies, notEnrolled, hasChanged } = await recordReports(db, batch, hasWebhook);
      this.isStoring = true;
      for (const { unit } of notEnrolled) refusals.count('not-enrolled', unit);
      for (const reply of replies) send(reply);
      if (hasChanged) onChange();
    } catch (error) {
      this.isStoring = false;
      warn(`cannot store messages, so the units keep them: ${reasonOf(error)}`);
    }
  }
}
