/*
 * A streaming QRS detector. It runs these stages four times a second; "PT" is Pan and Tompkins' method.
 *
 * 1. Filter (resampling-filter.ts): remove baseline wander and mains hum, and resample to 128 Hz.
 * 2. Whiten (trace.ts): a filter adapts to the present noise, where PT has one fixed band.
 * 3. Learn the QRS (template-tracker.ts, template-search.ts): average this driver's beats into a template,
 *    and replace it when it stops matching. PT learns only the levels of signal and noise.
 * 4. Find candidates (candidates.ts, template.ts): a matched filter finds beats like the template, and a
 *    threshold on the power envelope, much as in PT, finds beats of other shapes.
 * 5. Decide (beat-chain.ts, rhythm.ts): choose the sequence of candidates with the most evidence, within
 *    a second. This replaces PT's peak-by-peak decision, search-back and T-wave slope test.
 * 6. Report (r-peak.ts, trust.ts): place the R peak between samples, and mark whether the beat can be
 *    trusted for HRV. PT gives no such mark.
 *
 * The loops over samples of stages 1, 2 and 4 are in ../../kernel, and run as WebAssembly.
 */

import { Kernel } from '../../dsp/kernel.js';
import type { Beat, BeatDetector } from '../beat.js';
import { BeatChain } from './beat-chain.js';
import { type Candidate, findCandidates, isOddShaped } from './candidates.js';
import { REFRACTORY, samplesIn, WORK_RATE_HZ } from './clock.js';
import { Conditioner } from './conditioner.js';
import { Gaps } from './gaps.js';
import { OddShapes } from './odd-shapes.js';
import { placePeak } from './r-peak.js';
import { Rhythm } from './rhythm.js';
import { MATCH_REACH } from './template.js';
import { type ActiveTemplate, TemplateTracker } from './template-tracker.js';
import { Trace } from './trace.js';

/** Including the wait for the next step, every decision comes within a second of its R peak. */
const DECISION_DELAY = samplesIn(0.65);
/** A QRS is several ADC counts tall. This rejects a flickering last bit, which also repeats its shape. */
const LEAST_HEIGHT_COUNTS = 2.5;
/** Missing samples added at the end, so that the last beats get their decision. */
const FLUSH_S = 1.1;

/** The default detector: it runs the stages listed above on a stream of samples. */
export class AdaptiveDetector implements BeatDetector {
  private readonly kernel = Kernel.shared;
  private readonly conditioner: Conditioner;
  private readonly trace: Trace;
  private readonly tracker: TemplateTracker;
  private readonly rhythm = new Rhythm();
  private readonly gaps = new Gaps();
  private readonly oddShapes = new OddShapes();
  private chain = new BeatChain(this.rhythm);
  private scanned = 0;
  private lastBeat = -Infinity;
  private endS = Infinity;

  constructor(private readonly sampleRateHz: number) {
    this.kernel.switchTo(this);
    this.conditioner = new Conditioner(this.kernel, sampleRateHz);
    this.trace = new Trace(this.kernel);
    this.tracker = new TemplateTracker(this.trace);
  }

  push(samples: Float64Array): Beat[] {
    const beats: Beat[] = [];
    this.kernel.switchTo(this);
    // A program in JavaScript may pass a plain array.
    const typed = ArrayBuffer.isView(samples) ? samples : Float64Array.from(samples);
    this.conditioner.read(typed, (hasGap) => this.step(hasGap, beats));
    return beats;
  }

  finish(): Beat[] {
    this.endS = this.conditioner.inputIndex / this.sampleRateHz;
    return this.push(new Float64Array(Math.ceil(FLUSH_S * this.sampleRateHz)).fill(Number.NaN));
  }

  private step(hasGap: boolean, beats: Beat[]): void {
    const { trace } = this;
    if (hasGap) this.gaps.add(trace.end);
    trace.follow();
    const seen = trace.end - MATCH_REACH;

    const newTemplateFrom = this.tracker.review(seen);
    if (newTemplateFrom !== null) {
      this.scanned = Math.max(newTemplateFrom, Math.ceil(this.lastBeat) + REFRACTORY);
      this.chain = new BeatChain(this.rhythm);
    }
    const { active } = this.tracker;
    if (!active) return;

    for (const candidate of findCandidates(trace, active.template, this.scanned, seen))
      this.chain.add(candidate);
    this.scanned = seen;
    for (;;) {
      const candidate = this.chain.nextBeat(trace.end - DECISION_DELAY, seen);
      if (!candidate) break;
      // A later, better chain may hold a beat too close to one that is already announced.
      if (candidate.position - this.lastBeat >= REFRACTORY) this.announce(candidate, active, beats);
    }
  }

  private announce(candidate: Candidate, { template, trust }: ActiveTemplate, beats: Beat[]): void {
    const { wave } = this.trace;
    const { position } = candidate;
    const isOdd = isOddShaped(candidate);
    const peak = isOdd ? placePeak(this.trace, position) : position + template.peakOffset;
    const onTime = this.rhythm.isOnTime(position - this.lastBeat);
    const sound = trust.judge(candidate, onTime, isOdd && this.oddShapes.recurs(wave, peak));
    const { countSize } = this.conditioner;
    const isResolved = countSize === 0 || template.height > LEAST_HEIGHT_COUNTS * countSize;
    const isUsable = !this.gaps.spoil(position) && isResolved;
    const trusted = isUsable && sound;
    const clear = trusted || (isUsable && trust.isInClearRun);
    this.tracker.learn(candidate);
    this.rhythm.learn(candidate);
    this.lastBeat = position;

    const timeS = peak / WORK_RATE_HZ - this.conditioner.delayS;
    const reportedS = Math.min(this.endS, this.conditioner.inputIndex / this.sampleRateHz);
    if (timeS >= 0 && timeS <= reportedS) beats.push({ timeS, reportedS, trusted, clear });
  }
}
