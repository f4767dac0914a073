import { createInterface, type Interface } from 'node:readline';
import { clockText } from '../common/clock-text.js';
import { PROTOCOL, type ProtocolStep } from '../profile/protocol.js';
import type { Guide } from '../profile/session.js';

export function parseRating(text: string): number | null {
  return /^\s*(10|\d)\s*$/.test(text) ? Number(text) : null;
}

/** Speaks on standard error, which leaves standard output to the result. */
export class TerminalGuide implements Guide {
  private input: { reader: Interface; lines: AsyncIterator<string> } | undefined;

  /** Without `ratings`, it asks for each on standard input. */
  constructor(
    private readonly ratings: readonly (number | null)[] | undefined,
    stop: AbortSignal,
  ) {
    stop.addEventListener('abort', () => this.close());
  }

  cue(step: ProtocolStep, text: string, timeS: number): void {
    const heading = `Step ${PROTOCOL.indexOf(step) + 1} of ${PROTOCOL.length}, ${step.durationS / 60} minutes`;
    process.stderr.write(`${clockText(timeS)}  ${heading}: ${text}\n`);
  }

  async rate(step: ProtocolStep): Promise<number | null> {
    if (this.ratings) return this.ratings[PROTOCOL.indexOf(step)] ?? null;
    for (;;) {
      process.stderr.write(
        '         How well did that work, from 0 (not at all) to 10 (fully)? Enter alone skips. ',
      );
      const line = await this.nextLine();
      if (!process.stdin.isTTY) process.stderr.write('\n');
      const rating = parseRating(line);
      if (rating !== null || line.trim() === '') return rating;
    }
  }

  close(): void {
    this.input?.reader.close();
  }

  private async nextLine(): Promise<string> {
    if (!this.input) {
      const reader = createInterface({ input: process.stdin, terminal: false });
      this.input = { reader, lines: reader[Symbol.asyncIterator]() };
    }
    return (await this.input.lines.next()).value ?? '';
  }
}
