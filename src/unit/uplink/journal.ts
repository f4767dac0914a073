import { randomBytes } from 'node:crypto';
import {
  closeSync,
  constants,
  copyFileSync,
  existsSync,
  fdatasyncSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { z } from 'zod';
import { InputError } from '../../base/input-error.js';
import { alertMessageSchema, parseMessage } from '../../base/protocol/messages.js';
import { copiesOf, replaceFile } from '../../io/storage/durable.js';

export const JOURNAL_VERSION = 2;

const entrySchema = z.union([
  z.object({ add: alertMessageSchema }),
  z.object({ confirm: z.array(z.int()) }),
  z.object({ pass: z.array(z.int()) }),
  z.object({ drop: z.array(z.int()) }),
  z.object({
    version: z.literal(JOURNAL_VERSION),
    outboxId: z.string(),
    lastSequence: z.int().min(0),
    droppedCount: z.int().min(0),
    hasBeenConfirmed: z.boolean(),
  }),
]);
export type JournalEntry = z.infer<typeof entrySchema>;

/**
 * The outbox on disk, one change per line. Appending writes one block of the SD card instead of the whole
 * backlog, and damage loses only one line.
 */
export class Journal {
  lineCount = 0;
  /** The file is absent, or may end in half a line: it must be rewritten before anything is appended. */
  isAppendable = false;

  constructor(readonly path: string) {}

  read(warn: (message: string) => void): JournalEntry[] {
    for (const copy of copiesOf(this.path)) if (copy.endsWith('.tmp')) rmSync(copy);
    if (!existsSync(this.path)) return [];
    const lines = readFileSync(this.path, 'utf8').split('\n');
    // Text after the last line end is a write interrupted by a power cut. It was never reported as saved.
    const tail = lines.pop()!;
    const version = parseMessage(z.object({ version: z.number() }), lines[0] ?? '')?.version ?? 0;
    if (version > JOURNAL_VERSION)
      throw new InputError(this.path, `has format version ${version}, which needs a newer cabpulse`);

    const entries = lines.map((line) => parseMessage(entrySchema, line));
    const damagedAt = entries.indexOf(null);
    if (damagedAt >= 0) {
      const copyPath = `${this.path}.damaged-${randomBytes(4).toString('hex')}`;
      copyFileSync(this.path, copyPath);
      warn(`${this.path}:${damagedAt + 1}: damaged. The sound lines are used, and a copy is ${copyPath}`);
    }
    this.lineCount = lines.length;
    this.isAppendable = tail === '' && damagedAt < 0 && version === JOURNAL_VERSION;
    return [...entries, parseMessage(entrySchema, tail)].filter((entry) => entry !== null);
  }

  /** Only `add` and `drop` are synced to disk. If another entry is lost, a message is just sent again. */
  append(entry: JournalEntry): void {
    this.isAppendable = false;
    const descriptor = openSync(this.path, constants.O_WRONLY | constants.O_APPEND);
    try {
      writeFileSync(descriptor, lineOf(entry));
      if ('add' in entry || 'drop' in entry) fdatasyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    this.lineCount++;
    this.isAppendable = true;
  }

  rewrite(entries: readonly JournalEntry[]): void {
    this.isAppendable = false;
    replaceFile(this.path, entries.map(lineOf).join(''));
    this.lineCount = entries.length;
    this.isAppendable = true;
  }
}

function lineOf(entry: JournalEntry): string {
  return `${JSON.stringify(entry)}\n`;
}
