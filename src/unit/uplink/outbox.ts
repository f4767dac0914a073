import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { ALERT_LEVELS } from '../../base/names.js';
import { type AlertMessage, alertMessageSchema } from '../../base/protocol/messages.js';
import { JsonFile } from '../../io/storage/json-file.js';
import { holdLock } from '../../io/storage/lock.js';
import { openState } from '../../io/storage/state-file.js';
import { JOURNAL_VERSION, Journal, type JournalEntry } from './journal.js';

/** The journal is rewritten when it has this many lines more than twice the number that it needs. */
const SPARE_LINES = 500;

const firstFormatSchema = z.object({
  version: z.literal(1),
  lastSequence: z.int().min(0),
  droppedCount: z.int().min(0),
  waiting: z.array(alertMessageSchema),
});

/** A unit's messages that are not confirmed yet, oldest first. With a failing disk it goes on in memory. */
export class Outbox {
  id = randomBytes(8).toString('hex');
  lastSequence = 0;
  droppedCount = 0;
  /** Whether any message was ever confirmed. It stays false on a plain broker with no fleet server. */
  hasBeenConfirmed = false;
  /** Waiting messages that the broker has accepted. They are sent again only when a fleet server asks. */
  readonly passed = new Set<number>();
  private readonly messages = new Map<number, AlertMessage>();
  private readonly sequences = new Map<string, number>();
  private journal: Journal | null = null;
  private unlock: (() => void) | undefined;

  constructor(
    dataDir: string,
    unit: string,
    private readonly capacity: number,
    private readonly warn: (message: string) => void,
  ) {
    const stem = join(dataDir, 'outbox', unit);
    const journal = new Journal(`${stem}.jsonl`);
    try {
      this.unlock = holdLock(`${stem}.lock`);
      for (const entry of journal.read(warn)) this.apply(entry);
      this.journal = journal;
      if (journal.lineCount > 0 && !journal.isAppendable) this.save(null);
    } catch (error) {
      warn(
        `${(error as Error).message}; the outbox is left alone, and new alerts would not survive a restart`,
      );
      return;
    }
    try {
      this.takeOverFirstFormat(`${stem}.json`);
    } catch (error) {
      warn(`${(error as Error).message}; it is left alone`);
    }
  }

  /** By sequence number. */
  get waiting(): ReadonlyMap<number, AlertMessage> {
    return this.messages;
  }

  get isOnDisk(): boolean {
    return this.journal !== null && (this.journal.isAppendable || this.messages.size === 0);
  }

  /** The message is on the disk when this returns, unless a warning says otherwise. */
  add(compose: (sequence: number) => AlertMessage): AlertMessage {
    const message = compose(this.lastSequence + 1);
    this.record({ add: message });
    while (this.messages.size > this.capacity) {
      const [oldestPassed] = this.hasBeenConfirmed ? [] : this.passed;
      const drop = oldestPassed ? [oldestPassed] : leastImportant([...this.messages.values()]);
      this.record({ drop });
      this.warn(`the outbox is full: dropped message ${drop.join(', ')}; ${this.droppedCount} in all`);
    }
    return message;
  }

  /** Removes the messages, and returns the sequence numbers of those that were still waiting. */
  confirm(keys: readonly { id: string; type: string }[]): number[] {
    const confirm = keys.flatMap((key) => this.sequences.get(keyText(key)) ?? []);
    if (confirm.length > 0) this.record({ confirm });
    return confirm;
  }

  markPassed(sequences: readonly number[]): void {
    const pass = sequences.filter((sequence) => this.messages.has(sequence) && !this.passed.has(sequence));
    if (pass.length > 0) this.record({ pass });
  }

  /** Retries writes that failed, and removes delivered messages from the disk. */
  tidy(): void {
    const holdsOnlyDelivered = this.messages.size === 0 && (this.journal?.lineCount ?? 0) > 1;
    if (holdsOnlyDelivered || !this.isOnDisk) this.save(null);
  }

  close(): void {
    this.tidy();
    this.journal = null;
    this.unlock?.();
  }

  private record(entry: JournalEntry): void {
    this.apply(entry);
    this.save(entry);
  }

  private apply(entry: JournalEntry): void {
    if ('version' in entry) {
      ({ outboxId: this.id, lastSequence: this.lastSequence, droppedCount: this.droppedCount } = entry);
      this.hasBeenConfirmed = entry.hasBeenConfirmed;
    } else if ('add' in entry) {
      const { sequence } = entry.add;
      this.messages.set(sequence, entry.add);
      this.sequences.set(keyText(entry.add), sequence);
      this.lastSequence = Math.max(this.lastSequence, sequence);
    } else if ('pass' in entry) {
      for (const sequence of entry.pass) if (this.messages.has(sequence)) this.passed.add(sequence);
    } else {
      if ('drop' in entry) this.droppedCount += entry.drop.length;
      else this.hasBeenConfirmed = true;
      for (const sequence of 'drop' in entry ? entry.drop : entry.confirm) {
        const message = this.messages.get(sequence);
        if (message) this.sequences.delete(keyText(message));
        this.messages.delete(sequence);
        this.passed.delete(sequence);
      }
    }
  }

  private save(change: JournalEntry | null): void {
    const { journal, id: outboxId, lastSequence, droppedCount, hasBeenConfirmed, messages } = this;
    if (!journal) return;
    try {
      if (change && journal.isAppendable && journal.lineCount < 2 * messages.size + SPARE_LINES) {
        journal.append(change);
      } else {
        const adds = [...messages.values()].map((add) => ({ add }));
        const passes = this.passed.size > 0 ? [{ pass: [...this.passed] }] : [];
        journal.rewrite([
          { version: JOURNAL_VERSION, outboxId, lastSequence, droppedCount, hasBeenConfirmed },
          ...adds,
          ...passes,
        ]);
      }
    } catch (error) {
      this.warn(
        `cannot save the outbox, so its alerts would not survive a restart: ${(error as Error).message}`,
      );
    }
  }

  /** Safe to repeat, for example after a power cut halfway or after the older release has run again. */
  private takeOverFirstFormat(path: string): void {
    const absent = { version: 1 as const, lastSequence: 0, droppedCount: 0, waiting: [] };
    const old = openState(new JsonFile(path, firstFormatSchema, 1), absent, this.warn).data;
    if (old === absent) return;
    for (const message of old.waiting.filter((known) => !this.sequences.has(keyText(known))))
      this.apply({ add: { ...message, sequence: Math.max(message.sequence, this.lastSequence + 1) } });
    this.lastSequence = Math.max(this.lastSequence, old.lastSequence);
    this.droppedCount = Math.max(this.droppedCount, old.droppedCount);
    this.save(null);
    if (this.journal?.isAppendable) rmSync(path);
  }
}

function keyText({ id, type }: { id: string; type: string }): string {
  return `${type} ${id}`;
}

/**
 * The oldest alert of the lowest level, with the messages that follow it up. Follow-ups of alerts that have
 * been delivered rank above a notice, and below a warning.
 */
function leastImportant(waiting: readonly AlertMessage[]): number[] {
  const alerts = new Map(
    waiting.flatMap((message) => (message.type === 'alert' ? [[message.id, message]] : [])),
  );
  const rank = ({ id }: AlertMessage): number => {
    const alert = alerts.get(id);
    return alert ? ALERT_LEVELS.indexOf(alert.level) : 0.5;
  };
  const least = waiting.reduce((lowest, message) => (rank(message) < rank(lowest) ? message : lowest));
  return waiting.filter(({ id }) => id === least.id).map(({ sequence }) => sequence);
}
