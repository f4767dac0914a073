import type { Answer } from '../../../stress/monitor/events.js';

/** Longer than a contact bounces, and than one garbled report from the bridge lasts. */
const BUTTON_SETTLE_MS = 50;

/** What a release means, by how long the button was held. The longest hold is ignored as accidental. */
const HOLDS: readonly { readonly fromMs: number; readonly answer: Answer | null }[] = [
  { fromMs: 0, answer: 'acknowledge' },
  { fromMs: 2000, answer: 'snooze' },
  { fromMs: 5000, answer: 'fine' },
  { fromMs: 8000, answer: 'break' },
  { fromMs: 13_000, answer: null },
];

/** Accepts a new level only after it has been stable for a while. Null until the first stable level. */
export class Debounced {
  level: boolean | null = null;
  private candidate: boolean | null = null;
  private lastedMs = 0;

  constructor(private readonly settleMs: number) {}

  observe(level: boolean, elapsedMs: number): void {
    this.lastedMs = level === this.candidate ? this.lastedMs + elapsedMs : 0;
    this.candidate = level;
    if (this.lastedMs >= this.settleMs) this.level = level;
  }
}

/**
 * One button gives four answers. A click sounds at the press and at each hold time, so the driver need not
 * look.
 */
export class AnswerButton {
  private readonly contact = new Debounced(BUTTON_SETTLE_MS);
  private heldMs = 0;

  get isPressed(): boolean | null {
    return this.contact.level;
  }

  observe(isClosed: boolean, elapsedMs: number): Answer | 'click' | null {
    const was = this.contact.level;
    this.contact.observe(isClosed, elapsedMs);
    const before = holdOf(this.heldMs);
    if (!this.contact.level) return was ? before : null;
    // A button that is closed at start-up is stuck or miswired.
    if (was === null) this.heldMs = Infinity;
    else this.heldMs = was ? this.heldMs + elapsedMs : 0;
    const now = holdOf(this.heldMs);
    return now !== null && (!was || now !== before) ? 'click' : null;
  }
}

function holdOf(heldMs: number): Answer | null {
  return HOLDS.findLast(({ fromMs }) => heldMs >= fromMs)!.answer;
}
