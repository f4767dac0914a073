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

/** With the wait for the next step on top, every decision falls just within a second of its R peak. */
const DECISION_DELAY = samplesIn(0.65);
/** The flicker of a converter's last bit repeats its shape perfectly, but a QRS is several counts tall. */
const LEAST_HEIGHT_COUNTS = 2.5;
/** Silence that carries the last beats past their decision. */
const FLUSH_S = 1.1;

/**
 * The default detector. Four times a second it looks for events that match the driver's QRS or pass an
 * adaptive threshold, and gives its decision on those that are old enough to be seen in context.
 */
export class AdaptiveDetector implements BeatDetector {
  private readonly conditioner: Conditioner;
  private readonly trace = new Trace();
  private readonly tracker = new TemplateTracker(this.trace);
  private readonly rhythm = new Rhythm();
  private readonly gaps = new Gaps();
  private readonly oddShapes = new OddShapes();
  private chain = new BeatChain(this.rhythm);
  private scanned = 0;
  private lastBeat = -Infinity;
  private endS = Infinity;

  constructor(private readonly sampleRateHz: number) {
    this.conditioner = new Conditioner(sampleRateHz);
  }

  push(samples: Float64Array): Beat[] {
    const beats: Beat[] = [];
    for (let first = 0; first < samples.length; ) {
      const { wantedCount } = this.conditioner;
      const count = Math.min(wantedCount, samples.length - first) | 0;
      this.conditioner.read(samples, first, count);
      first += count;
      if (count === wantedCount) this.step(beats);
    }
    return beats;
  }

  finish(): Beat[] {
    this.endS = this.conditioner.inputIndex / this.sampleRateHz;
    return this.push(new Float64Array(Math.ceil(FLUSH_S * this.sampleRateHz)).fill(Number.NaN));
  }

  private step(beats: Beat[]): void {
    const { trace, conditioner } = this;
    if (conditioner.hasGap) this.gaps.add(trace.end);
    trace.append(conditioner.takeStep());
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
      // A later, better chain may disown a beat that is already announced.
      if (candidate.position - this.lastBeat >= REFRACTORY) this.announce(candidate, active, beats);
    }
  }

  private announce(candidate: Candidate, { template, trust }: ActiveTemplate, beats: Beat[]): void {
    const { wave } = this.trace;
    const { position } = candidate;
    const isOdd = isOddShaped(candidate);
    const peak = isOdd ? placePeak(wave, position) : position + template.peakOffset;
    const onTime = this.rhythm.isOnTime(position - this.lastBeat);
    const sound = trust.judge(candidate, onTime, isOdd && this.oddShapes.recurs(wave, peak));
    const isResolved = template.height > LEAST_HEIGHT_COUNTS * this.conditioner.countSize;
    const trusted = !this.gaps.spoil(position) && sound && isResolved;
    this.tracker.learn(candidate);
    this.rhythm.learn(candidate);
    this.lastBeat = position;

    const timeS = peak / WORK_RATE_HZ - this.conditioner.delayS;
    const reportedS = Math.min(this.endS, this.conditioner.inputIndex / this.sampleRateHz);
    if (timeS >= 0 && timeS <= reportedS) beats.push({ timeS, reportedS, trusted });
  }
}
