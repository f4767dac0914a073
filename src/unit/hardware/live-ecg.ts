import type { HeartSignal } from '../../base/heart-signal.js';

export const LIVE_RATE_HZ = 500;

const TICK_MS = 100;
/** Counted in timer ticks, not in time, so that a stall of this process is not mistaken for a silent device. */
const SILENT_AFTER_TICKS = 10;
/** Lead-off signals can toggle with the mains, and an amplifier needs a moment to settle. */
const LEAD_OFF_HOLD_S = 0.3;
/** The gap inserted for a loss of unknown length. It is long enough that the detector does not bridge it. */
const BREAK_SAMPLES = 0.1 * LIVE_RATE_HZ;
const LONGEST_BACKLOG_S = 60;

/**
 * Puts any device's samples on one even clock. What is lost becomes NaN and keeps its length. While the
 * device is silent the clock runs on, so that the monitor still raises alerts and hears the button.
 */
export class LiveEcg {
  /** In the device's own samples. */
  readonly counts = { received: 0, lost: 0, leadOff: 0 };
  /** The rate that the device should have. Null until a device has sent data. */
  nominalRateHz: number | null = null;
  /** Why there are no samples, if the device knows. */
  problem: string | null = null;
  private backlog: number[] = [];
  private position = 0;
  /** The place on our clock of the device's time zero. */
  private origin: number | null = null;
  private last = { position: -Infinity, volts: Number.NaN };
  private longestStep = 0;
  private leadOffUntil = -Infinity;
  private heard = { ticksAgo: 0, atMs: performance.now() };
  private wake: (() => void) | null = null;
  private isClosed = false;
  private readonly timer = setInterval(() => this.tick(), TICK_MS);

  constructor(
    private readonly name: string,
    private readonly warn: (message: string) => void,
  ) {}

  /** Can be read once. */
  get signal(): HeartSignal & { readonly kind: 'ecg' } {
    return { kind: 'ecg', origin: this.name, sampleRateHz: LIVE_RATE_HZ, blocks: this.blocks() };
  }

  /**
   * Restarts the device's clock after a gap. A step between samples longer than `longestStepS` counts as a
   * gap.
   */
  begin(nominalRateHz: number, longestStepS: number = 1.5 / nominalRateHz): void {
    this.nominalRateHz = nominalRateHz;
    this.longestStep = longestStepS * LIVE_RATE_HZ;
    this.origin = null;
    this.last = { position: -Infinity, volts: Number.NaN };
  }

  /** `timeS` is by the device's clock, and rises. */
  put(timeS: number, volts: number, isLeadOff: boolean): void {
    this.origin ??= this.position + (this.position > 0 ? BREAK_SAMPLES : 0) - timeS * LIVE_RATE_HZ;
    const position = this.origin + timeS * LIVE_RATE_HZ;
    if (isLeadOff) this.leadOffUntil = position + LEAD_OFF_HOLD_S * LIVE_RATE_HZ;
    const now = { position, volts: position < this.leadOffUntil ? Number.NaN : volts };
    const step = position - this.last.position;
    const slope = step <= this.longestStep ? (now.volts - this.last.volts) / step : Number.NaN;
    for (; this.position <= position + 1e-3; this.position++) {
      const before = position - this.position;
      this.backlog.push(before < 1e-3 ? now.volts : now.volts - before * slope);
    }
    this.last = now;
    this.counts.received++;
    if (isLeadOff) this.counts.leadOff++;
    this.heard.ticksAgo = 0;
    if (this.problem !== null) this.warn(`${this.name}: the signal is back`);
    this.problem = null;
    this.wake?.();
  }

  fail(problem: string): void {
    if (problem !== this.problem && !this.isClosed) this.warn(`${this.name}: ${problem}`);
    this.problem = problem;
  }

  /** Discards the unread samples, such as those that arrived while the driver answered a question. */
  skipBacklog(): void {
    this.backlog = Array<number>(BREAK_SAMPLES).fill(Number.NaN);
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.timer);
    this.wake?.();
  }

  private tick(): void {
    if (this.backlog.length > LONGEST_BACKLOG_S * LIVE_RATE_HZ) this.skipBacklog();
    const nowMs = performance.now();
    if (this.heard.ticksAgo++ === 0) this.heard.atMs = nowMs;
    if (this.heard.ticksAgo <= SILENT_AFTER_TICKS) return;
    const count = Math.floor(((nowMs - this.heard.atMs) * LIVE_RATE_HZ) / 1000);
    for (let i = 0; i < count; i++) this.backlog.push(Number.NaN);
    this.position += count;
    this.heard.atMs += (1000 * count) / LIVE_RATE_HZ;
    this.wake?.();
  }

  private async *blocks(): AsyncGenerator<Float64Array> {
    while (!this.isClosed || this.backlog.length > 0) {
      if (this.backlog.length > 0) {
        yield Float64Array.from(this.backlog.splice(0));
        continue;
      }
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      this.wake = null;
    }
  }
}
