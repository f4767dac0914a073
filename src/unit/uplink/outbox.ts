import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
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
    private readonly dataDir: string,
    private readonly unit: string,
    private readonly capacity: number,
    private readonly warn: (message: string) => void,
  ) {
    const stem = join(dataDir, 'outbox', unit);
    const journal = new Journal(`${stem}.jsonl`);
    try {
      this.unlock = holdLock(`${stem}.lock`);
      for (const entry of journal.read(warn)) this.apply(entry);
      this.journal = journal;
      this.tidy();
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

  /** Whether all that waits is on the disk, and the next message would get there too. */
  get isOnDisk(): boolean {
    return this.journal?.isAppendable === true && this.journal.hasRoom;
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
    this.save([]);
  }

  /** Takes over what waits under the unit's earlier names. An outbox that another monitor holds is left alone. */
  takeOverEarlierNames(): void {
    if (!this.journal) return;
    const folder = join(this.dataDir, 'outbox');
    for (const file of readdirSync(folder)) {
      const name = /^(.+)\.jsonl?$/.exec(file)?.[1];
      if (name === undefined || name === this.unit) continue;
      // Opening an outbox locks it, which would shut out a monitor that is just starting.
      if (!readFileSync(join(folder, file)).includes('"sequence"')) continue;
      const earlier = new Outbox(this.dataDir, name, Infinity, () => {});
      const waiting = earlier.journal ? [...earlier.messages.values()] : [];
      if (waiting.length > 0) {
        this.warn(`${waiting.length} messages that waited under the name ${name} now go out as ${this.unit}`);
        if (this.takeOver(waiting)) earlier.confirm(waiting);
      }
      earlier.close();
    }
  }

  close(): void {
    this.tidy();
    this.journal = null;
    this.unlock?.();
  }

  private record(entry: JournalEntry): void {
    this.apply(entry);
    this.save([entry]);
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

  private save(changes: readonly JournalEntry[]): void {
    const { journal, id: outboxId, lastSequence, droppedCount, hasBeenConfirmed, messages } = this;
    if (!journal) return;
    try {
      if (journal.isAppendable) journal.append(changes);
      const mostLines = changes.length + messages.size === 0 ? 1 : 2 * messages.size + SPARE_LINES;
      if (journal.isAppendable && journal.lineCount <= mostLines) return;
      const adds = [...messages.values()].map((add) => ({ add }));
      const passes = this.passed.size > 0 ? [{ pass: [...this.passed] }] : [];
      journal.rewrite([
        { version: JOURNAL_VERSION, outboxId, lastSequence, droppedCount, hasBeenConfirmed },
        ...adds,
        ...passes,
      ]);
    } catch (error) {
      if (!this.isOnDisk)
        this.warn(
          `cannot save the outbox, so its alerts would not survive a restart: ${(error as Error).message}`,
        );
    }
  }

  /** Adds those of the messages that are new, and returns whether all are on the disk. */
  private takeOver(messages: readonly AlertMessage[]): boolean {
    const adds: JournalEntry[] = [];
    for (const message of messages.filter((known) => !this.sequences.has(keyText(known)))) {
      const sequence = Math.max(message.sequence, this.lastSequence + 1);
      adds.push({ add: { ...message, unit: this.unit, sequence } });
      this.apply(adds.at(-1)!);
    }
    this.save(adds);
    return this.journal?.isAppendable ?? false;
  }

  /** Safe to repeat, for example after a power cut halfway or after the older release has run again. */
  private takeOverFirstFormat(path: string): void {
    const absent = { version: 1 as const, lastSequence: 0, droppedCount: 0, waiting: [] };
    const old = openState(new JsonFile(path, firstFormatSchema, 1), absent, this.warn).data;
    if (old === absent) return;
    this.takeOver(old.waiting);
    this.lastSequence = Math.max(this.lastSequence, old.lastSequence);
    this.droppedCount = Math.max(this.droppedCount, old.droppedCount);
    // Only a rewrite saves these two.
    this.journal!.isAppendable = false;
    this.tidy();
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
