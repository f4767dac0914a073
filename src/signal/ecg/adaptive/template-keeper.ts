import { clamp } from '../../dsp/statistics.js';
import type { Candidate } from './candidates.js';
import { REFRACTORY, samplesIn } from './clock.js';
import type { Template } from './template.js';
import { dominance, isEvenlySpaced, searchTemplate, type Trial, tryTemplate } from './template-search.js';
import type { Trace } from './trace.js';
import { FAMILIAR, Trust } from './trust.js';

const FIRST_SEARCH = samplesIn(1.5);
const FIRST_GUESS = samplesIn(3.5);
const LONGEST_SEARCHED = samplesIn(6);
/** The template is stale when it has not matched for this long, the wait for verdicts included. */
const STALE_AFTER = samplesIn(2.7);
/** Searches are dear, so they thin out. Even a proven template is challenged: it may be an ectopic beat's. */
const SEARCH_EVERY = {
  inDoubt: samplesIn(1),
  inLongNoise: samplesIn(2),
  onProbation: samplesIn(8),
  proven: samplesIn(300),
};
const BEATS_IN_DOUBT = 20;
/** A challenger needs this many times the template's merit, and this much support. */
const TO_UNSEAT = { meritRatio: 1.5, support: 4 };
/** What makes matches plainly the heartbeats: see `isPlain`. */
const PLAIN = { dominance: 4, support: 20, pairEvidence: 13, evenCount: 5 };
/** Beside a proven QRS, something this much lower and blunter is the P wave of a heart that pauses. */
const P_WAVE = { heightShare: 0.3, sharpnessShare: 0.5 };
/** And something this much lower and this like it is the same QRS after a drop in gain. */
const FADED_QRS = { heightShare: 0.6, likeness: 0.9 };
const EVIDENCE_TO_LEARN = 5;
/** An average of beats that it aligned itself can creep, so each is learned this much nearer its R peak. */
const LONGEST_NUDGE = 0.3;

/** The template in use, with its track record. */
export interface Incumbent {
  readonly template: Template;
  readonly trust: Trust;
}

/** Finds the template, keeps it up to date, and replaces it when the lead, the gain or the driver changes. */
export class TemplateKeeper {
  incumbent: Incumbent | null = null;
  private lastMatch = 0;
  private lastSearch = 0;

  constructor(private readonly trace: Trace) {}

  learn({ position, shapeEvidence }: Candidate): void {
    if (!this.incumbent || shapeEvidence < EVIDENCE_TO_LEARN) return;
    const { template } = this.incumbent;
    template.learn(position + clamp(template.peakOffset, -LONGEST_NUDGE, LONGEST_NUDGE));
    this.lastMatch = position;
  }

  /** Looks for a better template if that is due. Having adopted one, returns from where on it applies. */
  review(seen: number): number | null {
    const unmatched = seen - this.lastMatch;
    if (seen < FIRST_SEARCH || seen - this.lastSearch < this.searchPeriod(unmatched)) return null;
    this.lastSearch = seen;

    const { trace, incumbent } = this;
    const proven = incumbent?.trust.proven ?? false;
    const changedAt = proven && unmatched > STALE_AFTER ? Math.round(this.lastMatch) + REFRACTORY : 0;
    const first = Math.max(changedAt, seen - LONGEST_SEARCHED);
    const challenger = searchTemplate(trace, first, seen);
    if (!challenger) return null;
    const plain = this.isPlain(challenger, seen);
    // The first moments may hold a single QRS, and then its P and T waves pass for a pair.
    if (!plain && (proven || seen < FIRST_GUESS)) return null;

    const meritToBeat = incumbent
      ? TO_UNSEAT.meritRatio * tryTemplate(trace, incumbent.template, first, seen).merit
      : 0;
    const wins = challenger.merit > meritToBeat && challenger.support > TO_UNSEAT.support;
    if (wins) this.incumbent = { template: challenger.template, trust: new Trust(challenger.template) };
    if (plain && (proven || isEvenlySpaced(challenger.matches))) this.incumbent?.trust.vouch();
    if (!wins) return null;
    const positions = challenger.matches.map((match) => match.position);
    this.lastMatch = Math.max(...positions);
    // What came before the change was the old template's to judge.
    return proven ? Math.floor(Math.min(...positions) - REFRACTORY / 2) : first;
  }

  private searchPeriod(unmatched: number): number {
    if (!this.incumbent) return SEARCH_EVERY.inDoubt;
    const { template, trust } = this.incumbent;
    if (trust.proven && unmatched > LONGEST_SEARCHED) return SEARCH_EVERY.inLongNoise;
    if (unmatched > STALE_AFTER) return SEARCH_EVERY.inDoubt;
    if (trust.proven) return SEARCH_EVERY.proven;
    return trust.isEarned || template.beatCount > BEATS_IN_DOUBT
      ? SEARCH_EVERY.onProbation
      : SEARCH_EVERY.inDoubt;
  }

  /** Well-supported matches that dominate the signal are plain. With no proven template to lose, less will do. */
  private isPlain({ template, matches, support }: Trial, seen: number): boolean {
    const dominant = dominance(this.trace, matches, seen) > PLAIN.dominance;
    const supported = support >= PLAIN.support;
    if (this.incumbent?.trust.proven) {
      const qrs = this.incumbent.template;
      const heightShare = template.height / qrs.height;
      if (heightShare < P_WAVE.heightShare && template.sharpness < P_WAVE.sharpnessShare * qrs.sharpness)
        return false;
      const faded = heightShare < FADED_QRS.heightShare && template.likenessTo(qrs) > FADED_QRS.likeness;
      return supported && (dominant || faded);
    }
    if (dominant && supported) return true;
    if (dominant && matches[1]!.evidence > PLAIN.pairEvidence) return true;
    // Between tall T waves no QRS dominates, but it does keep time.
    return (
      matches.length >= PLAIN.evenCount &&
      matches.at(-1)!.evidence > FAMILIAR.evidence &&
      isEvenlySpaced(matches)
    );
  }
}
