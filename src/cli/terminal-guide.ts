import { clockText } from '../base/clock-text.js';
import { PROTOCOL, type ProtocolStep } from '../stress/profile/protocol.js';
import type { Guide } from '../stress/profile/session.js';
import type { Questions } from './questions.js';

export function parseRating(text: string): number | null {
  return /^\s*(10|\d)\s*$/.test(text) ? Number(text) : null;
}

/** Speaks on standard error, which leaves standard output to the result. */
export class TerminalGuide implements Guide {
  /** Without `ratings`, it asks for each on standard input. */
  constructor(
    private readonly ratings: readonly (number | null)[] | undefined,
    private readonly questions: Questions,
    private readonly onAnswer: () => void,
  ) {}

  cue(step: ProtocolStep, text: string, timeS: number): void {
    const heading = `Step ${PROTOCOL.indexOf(step) + 1} of ${PROTOCOL.length}, ${step.durationS / 60} minutes`;
    process.stderr.write(`${clockText(timeS)}  ${heading}: ${text}\n`);
  }

  async rate(step: ProtocolStep): Promise<number | null> {
    if (this.ratings) return this.ratings[PROTOCOL.indexOf(step)] ?? null;
    // The driver's eyes are closed.
    if (step.intends === 'low' && process.stderr.isTTY) process.stderr.write('\x07');
    for (;;) {
      const question = 'How well did that work, from 0 (not at all) to 10 (fully)? Enter alone skips.';
      const line = (await this.questions.ask(`         ${question}`)) ?? '';
      this.onAnswer();
      const rating = parseRating(line);
      if (rating !== null || line.trim() === '') return rating;
    }
  }
}
