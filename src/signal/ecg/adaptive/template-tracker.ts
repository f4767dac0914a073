import { clamp } from '../../dsp/statistics.js';
import type { Candidate } from './candidates.js';
import { REFRACTORY, samplesIn } from './clock.js';
import type { Template } from './template.js';
import {
  dominance,
  isEvenlySpaced,
  positionsOf,
  searchTemplate,
  type Trial,
  tryTemplate,
} from './template-search.js';
import type { Trace } from './trace.js';
import { GOOD_MATCH, Trust } from './trust.js';

const FIRST_SEARCH = samplesIn(1.5);
const FIRST_GUESS = samplesIn(3.5);
const LONGEST_SEARCHED = samplesIn(6);
/** The template is stale when it has not matched for this long, the wait for decisions included. */
const STALE_AFTER = samplesIn(2.7);
/**
 * Searching is slow, so it gets rarer as confidence grows. It never stops: the template may be of an ectopic
 * beat.
 */
const SEARCH_EVERY = {
  uncertain: samplesIn(1),
  inLongNoise: samplesIn(2),
  unconfirmed: samplesIn(8),
  confirmed: samplesIn(300),
};
const UNCERTAIN_BEAT_COUNT = 20;
/** A proposed template needs this many times the active one's score, and this much support. */
const TO_REPLACE = { scoreRatio: 1.5, support: 4 };
/** The limits used by `isUnambiguous`. */
const UNAMBIGUOUS = { dominance: 4, support: 20, pairEvidence: 13, evenCount: 5 };
/** A shape this much lower and blunter than the confirmed QRS is a P wave during a pause. */
const P_WAVE = { heightShare: 0.3, sharpnessShare: 0.5 };
/** A shape this much lower than the confirmed QRS, but this similar, is the same QRS after a drop in gain. */
const FADED_QRS = { heightShare: 0.6, likeness: 0.9 };
const EVIDENCE_TO_LEARN = 5;
/**
 * A template that aligns its own beats can drift, so each is shifted up to this many samples towards its R
 * peak.
 */
const LONGEST_SHIFT = 0.3;

/** The template in use, and how far it is trusted. */
export interface ActiveTemplate {
  readonly template: Template;
  readonly trust: Trust;
}

/** Finds the template, keeps it up to date, and replaces it when the lead, the gain or the driver changes. */
export class TemplateTracker {
  active: ActiveTemplate | null = null;
  private lastMatch = 0;
  private lastSearch = 0;

  constructor(private readonly trace: Trace) {}

  learn({ position, shapeEvidence }: Candidate): void {
    if (!this.active || shapeEvidence < EVIDENCE_TO_LEARN) return;
    const { template } = this.active;
    template.learn(position + clamp(template.peakOffset, -LONGEST_SHIFT, LONGEST_SHIFT));
    this.lastMatch = position;
  }

  /**
   * Looks for a better template if a search is due. If it adopts one, returns the position from which that
   * applies.
   */
  review(seen: number): number | null {
    const unmatched = seen - this.lastMatch;
    if (seen < FIRST_SEARCH || seen - this.lastSearch < this.searchPeriod(unmatched)) return null;
    this.lastSearch = seen;

    const { trace, active } = this;
    const confirmed = active?.trust.confirmed ?? false;
    const changedAt = confirmed && unmatched > STALE_AFTER ? Math.round(this.lastMatch) + REFRACTORY : 0;
    const first = Math.max(changedAt, seen - LONGEST_SEARCHED);
    const proposal = searchTemplate(trace, first, seen);
    if (!proposal) return null;
    const unambiguous = this.isUnambiguous(proposal, seen);
    // The first seconds may hold only one QRS, and its P and T waves could then be taken for two beats.
    if (!unambiguous && (confirmed || seen < FIRST_GUESS)) return null;

    const scoreToBeat = active
      ? TO_REPLACE.scoreRatio * tryTemplate(trace, active.template, first, seen).score
      : 0;
    const wins = proposal.score > scoreToBeat && proposal.support > TO_REPLACE.support;
    if (wins) this.active = { template: proposal.template, trust: new Trust(proposal.template) };
    if (unambiguous && (confirmed || isEvenlySpaced(proposal.matches))) this.active?.trust.raiseConfidence();
    if (!wins) return null;
    const positions = positionsOf(proposal.matches);
    this.lastMatch = positions.at(-1)!;
    // The signal before the change was already searched with the old template.
    return confirmed ? Math.floor(positions[0]! - REFRACTORY / 2) : first;
  }

  private searchPeriod(unmatched: number): number {
    if (!this.active) return SEARCH_EVERY.uncertain;
    const { template, trust } = this.active;
    if (trust.confirmed && unmatched > LONGEST_SEARCHED) return SEARCH_EVERY.inLongNoise;
    if (unmatched > STALE_AFTER) return SEARCH_EVERY.uncertain;
    if (trust.confirmed) return SEARCH_EVERY.confirmed;
    return trust.isConfident || template.beatCount > UNCERTAIN_BEAT_COUNT
      ? SEARCH_EVERY.unconfirmed
      : SEARCH_EVERY.uncertain;
  }

  /**
   * Whether the matches are clearly the heartbeats. The test is stricter when a confirmed template could be
   * lost.
   */
  private isUnambiguous({ template, matches, support }: Trial, seen: number): boolean {
    const dominant = dominance(this.trace, matches, seen) > UNAMBIGUOUS.dominance;
    const supported = support >= UNAMBIGUOUS.support;
    if (this.active?.trust.confirmed) {
      const qrs = this.active.template;
      const heightShare = template.height / qrs.height;
      if (heightShare < P_WAVE.heightShare && template.sharpness < P_WAVE.sharpnessShare * qrs.sharpness)
        return false;
      const faded = heightShare < FADED_QRS.heightShare && template.likenessTo(qrs) > FADED_QRS.likeness;
      return supported && (dominant || faded);
    }
    if (dominant && supported) return true;
    if (dominant && matches[1]!.evidence > UNAMBIGUOUS.pairEvidence) return true;
    // Between tall T waves the QRS does not dominate, but it is evenly spaced.
    return (
      matches.length >= UNAMBIGUOUS.evenCount &&
      matches.at(-1)!.evidence > GOOD_MATCH.evidence &&
      isEvenlySpaced(matches)
    );
  }
}
