import { join } from 'node:path';
import { LowSync, MemorySync } from 'lowdb';
import { z } from 'zod';
import { type AlertMessage, alertMessageSchema } from '../protocol/messages.js';
import { JsonFile } from '../storage/json-file.js';
import { openState } from '../storage/state-file.js';

const outboxSchema = z.object({
  version: z.literal(1),
  lastSequence: z.int().min(0),
  droppedCount: z.int().min(0),
  waiting: z.array(alertMessageSchema),
});

type OutboxData = z.infer<typeof outboxSchema>;

/** A unit's messages that are not delivered yet, oldest first. With a failing disk it goes on in memory. */
export class Outbox {
  private readonly db: LowSync<OutboxData>;

  constructor(
    dataDir: string,
    unit: string,
    private readonly capacity: number,
    private readonly warn: (message: string) => void,
  ) {
    const file = new JsonFile(join(dataDir, 'outbox', `${unit}.json`), outboxSchema, 1);
    const empty: OutboxData = { version: 1, lastSequence: 0, droppedCount: 0, waiting: [] };
    try {
      this.db = openState(file, empty, warn);
    } catch (error) {
      warn(`${(error as Error).message}; it is left alone, and new alerts will not survive a restart`);
      this.db = new LowSync(new MemorySync(), empty);
    }
  }

  get waiting(): readonly AlertMessage[] {
    return this.db.data.waiting;
  }

  add(compose: (sequence: number) => AlertMessage): void {
    const { data } = this.db;
    data.waiting.push(compose(++data.lastSequence));
    while (data.waiting.length > this.capacity) {
      // Sensor notices give way first: a warning about the driver matters more.
      const notice = data.waiting.findIndex(
        (message) => message.type === 'alert' && message.level === 'notice',
      );
      const [dropped] = data.waiting.splice(Math.max(0, notice), 1);
      this.warn(`the outbox is full: dropped message ${dropped!.sequence}, ${++data.droppedCount} in all`);
    }
    this.save();
  }

  remove(sequence: number): void {
    this.db.data.waiting = this.waiting.filter((message) => message.sequence !== sequence);
    this.save();
  }

  private save(): void {
    try {
      this.db.write();
    } catch (error) {
      this.warn(
        `cannot save the outbox, so its alerts would not survive a restart: ${(error as Error).message}`,
      );
    }
  }
}
