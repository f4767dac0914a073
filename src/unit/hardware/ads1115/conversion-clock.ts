import { clamp, median, stepsOf } from '../../../signal/dsp/statistics.js';
import type { LiveEcg } from '../live-ecg.js';
import type { Conversion } from './chip.js';

/** The data sheet allows the chip's clock an error of 10%. */
const MOST_RATE_ERROR = 0.15;
const LEARNING_COUNT = 200;
/** A fetch that is early by up to this share of a period still belongs to the expected conversion. */
const EARLY_SHARE = 0.25;
/** The gains of a phase-locked loop. `mostPull` limits the effect of one late fetch, as a share of the period. */
const LOOP = { phaseGain: 0.15, periodGain: 0.003, mostPull: 0.15 };
/** A hole this short is interpolated: it moves an R peak no more than the usual jitter. A longer one is a gap. */
const LONGEST_BRIDGED_MS = 5;

/**
 * Estimates the time of each conversion from the time of its fetch. Fetches are late by a varying amount, and
 * some are doubled or missed. The result is in the host's time, so the chip's clock error does not matter.
 */
export class ConversionClock {
  private learning: Conversion[] | null = [];
  private periodMs: number;
  private lastMs = 0;

  constructor(
    private readonly nominalRateHz: number,
    private readonly ecg: LiveEcg,
  ) {
    this.periodMs = 1000 / nominalRateHz;
  }

  /** Throws if the pulses come at no rate that the chip could have. */
  take(conversion: Conversion): void {
    if (!this.learning) {
      this.track(conversion);
    } else if (this.learning.push(conversion) === LEARNING_COUNT) {
      const held = this.learning;
      this.periodMs = this.learnPeriodMs(held);
      this.learning = null;
      this.lastMs = held[0]!.atMs - this.periodMs;
      const bridgedCount = Math.floor(LONGEST_BRIDGED_MS / this.periodMs);
      this.ecg.begin(this.nominalRateHz, ((bridgedCount + 1.5) * this.periodMs) / 1000);
      for (const earlier of held) this.track(earlier);
    }
  }

  private learnPeriodMs(held: readonly Conversion[]): number {
    const stepsMs = stepsOf(held.map(({ atMs }) => atMs)).filter((ms) => ms > this.periodMs / 2);
    const single = stepsMs.filter((ms) => ms < 1.5 * this.periodMs);
    const periodMs = single.length > held.length / 8 ? median(single) : Number.NaN;
    if (Math.abs(this.periodMs / periodMs - 1) <= MOST_RATE_ERROR) return periodMs;
    const rateHz = (1000 * held.length) / (held.at(-1)!.atMs - held[0]!.atMs);
    throw new Error(
      `the ready pin pulses at ${rateHz.toFixed(0)} Hz, not ${this.nominalRateHz}; check its wire, and that the chip is no ADS1015`,
    );
  }

  private track({ atMs, volts, isLeadOff }: Conversion): void {
    const { periodMs } = this;
    const count = Math.floor((atMs - this.lastMs) / periodMs + EARLY_SHARE);
    // The same conversion again, fetched at the second edge of its ready pulse.
    if (count < 1) return;
    const expectedMs = this.lastMs + count * periodMs;
    const pullMs = clamp(atMs - expectedMs, -LOOP.mostPull * periodMs, LOOP.mostPull * periodMs);
    this.lastMs = expectedMs + LOOP.phaseGain * pullMs;
    const nominalMs = 1000 / this.nominalRateHz;
    this.periodMs = clamp(
      periodMs + (LOOP.periodGain * pullMs) / count,
      nominalMs / (1 + MOST_RATE_ERROR),
      nominalMs / (1 - MOST_RATE_ERROR),
    );
    this.ecg.counts.lost += count - 1;
    this.ecg.put(this.lastMs / 1000, volts, isLeadOff);
  }
}
