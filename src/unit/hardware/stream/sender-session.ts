import { createHash, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import { Biquad } from '../../../signal/dsp/biquad.js';
import { LIVE_RATE_HZ, type LiveEcg } from '../live-ecg.js';

/** A sender that drifts from real time has the wrong rate, and would give a wrong heart rate. */
const MOST_DRIFT = { share: 0.02, s: 5 };
/** Frequencies above half of our sample rate would alias into the ECG. */
const ANTI_ALIAS_HZ = 100;

const helloSchema = z.object({
  version: z.literal(1),
  token: z.string(),
  sampleRateHz: z.number().min(200).max(10_000),
});
const blockSchema = z.object({
  /** The number of the first sample, counted from any start. A jump is a gap. */
  first: z.int().min(0),
  volts: z.array(z.number().min(-1e9).max(1e9).nullable()),
  leadOff: z.boolean().default(false),
});

/** Handles the lines of one connection. The message of any error thrown is sent back to the sender. */
export class SenderSession {
  private readonly rateHz: number;
  private readonly startedMs = performance.now();
  private readonly antiAlias: Biquad | null;
  private span: { first: number; next: number } | null = null;
  private restingVolts: number | null = null;

  constructor(
    hello: string,
    token: string,
    private readonly ecg: LiveEcg,
  ) {
    const { token: given, sampleRateHz } = parseLine(helloSchema, hello);
    const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
    if (!timingSafeEqual(digest(given), digest(token))) throw new Error('the token is wrong');
    this.rateHz = sampleRateHz;
    this.antiAlias = sampleRateHz > 1.1 * LIVE_RATE_HZ ? Biquad.lowPass(ANTI_ALIAS_HZ, sampleRateHz) : null;
    ecg.begin(sampleRateHz);
  }

  take(line: string): void {
    const { first, volts, leadOff } = parseLine(blockSchema, line);
    this.span ??= { first, next: first };
    if (first < this.span.next) throw new Error(`first goes back from ${this.span.next} to ${first}`);
    const offset = first - this.span.first;
    const elapsedS = (performance.now() - this.startedMs) / 1000;
    const aheadS = (offset + volts.length) / this.rateHz - elapsedS;
    if (Math.abs(aheadS) > MOST_DRIFT.share * elapsedS + MOST_DRIFT.s)
      throw new Error(`samples come ${aheadS > 0 ? 'faster' : 'slower'} than the stated ${this.rateHz} Hz`);
    this.ecg.counts.lost += first - this.span.next;
    this.span.next = first + volts.length;
    for (const [i, value] of volts.entries())
      this.ecg.put((offset + i) / this.rateHz, value === null ? Number.NaN : this.smoothed(value), leadOff);
  }

  /** Filters relative to the first value, so that the filter does not start with a step. */
  private smoothed(volts: number): number {
    if (!this.antiAlias) return volts;
    this.restingVolts ??= volts;
    return this.restingVolts + this.antiAlias.next(volts - this.restingVolts);
  }
}

function parseLine<Line>(schema: z.ZodType<Line>, line: string): Line {
  let json: unknown;
  try {
    json = JSON.parse(line.trim());
  } catch {
    throw new Error('a line is not JSON');
  }
  const { data, error } = schema.safeParse(json);
  if (error) throw new Error(`${error.issues[0]!.path.join('.') || 'line'}: ${error.issues[0]!.message}`);
  return data;
}
