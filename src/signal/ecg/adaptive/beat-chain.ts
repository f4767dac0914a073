import type { Candidate } from './candidates.js';
import { REFRACTORY, samplesIn } from './clock.js';
import type { Rhythm } from './rhythm.js';

/** The evidence that a beat needs when the rhythm neither supports nor opposes it. */
const THRESHOLD = 1.1;
/** A lower event that is unlike the template, this soon after or before a beat, may be its T or P wave. */
const T_WAVE = { within: samplesIn(0.38), heightShare: 0.57, cost: 5 };
const P_WAVE = { within: samplesIn(0.42), heightShare: 0.7, cost: 3 };
/** Very early in the cycle, an event of any height may be a T wave. */
const ANY_T_WAVE = { ...T_WAVE, heightShare: Infinity };
/** A premature beat with no pause after it must stand far above the noise, and be about as tall as the beat before. */
const INTERPOLATED = { overNoise: 50, leastShare: 0.5, mostShare: 1.5, cost: 1.5 };
const UNLIKE_BELOW_EVIDENCE = 2.9;
/** Of the chains that end longer ago than this, only the best is kept. */
const MEMORY = samplesIn(1.8);
/** Where every chain starts, so that the first beat is an interval like any other. */
const LONG_AGO: Candidate = {
  position: -Infinity,
  height: 0,
  noise: 0,
  shapeEvidence: 0,
  prominence: 0,
  evidence: 0,
};

interface Link {
  readonly candidate: Candidate;
  /** The total of the best chain that ends here. */
  readonly score: number;
  previous: Link | null;
  decided: boolean;
}

/**
 * Decides which candidates are beats, by dynamic programming. The best chain has the highest sum of evidence
 * above the threshold and log odds of its intervals. The rhythm's weight is small, so it decides only
 * doubtful cases.
 */
export class BeatChain {
  private readonly links: Link[] = [{ candidate: LONG_AGO, previous: null, score: 0, decided: true }];

  constructor(private readonly rhythm: Rhythm) {}

  /** Candidates come in order of time, give or take less than a refractory period. */
  add(candidate: Candidate): void {
    let previous: Link | null = null;
    let best = -Infinity;
    for (const link of this.links) {
      const interval = candidate.position - link.candidate.position;
      if (interval < REFRACTORY) continue;
      const cost =
        sideWaveCost(
          candidate,
          link.candidate,
          this.rhythm.isTooEarlyForAnyBeat(interval) ? ANY_T_WAVE : T_WAVE,
        ) + sideWaveCost(link.candidate, candidate, P_WAVE);
      const across = isInterpolated(link)
        ? this.rhythm.oddsFor(candidate.position - link.previous!.candidate.position) - INTERPOLATED.cost
        : -Infinity;
      const score = link.score + Math.max(this.rhythm.oddsFor(interval), across) - cost;
      if (score > best) {
        best = score;
        previous = link;
      }
    }
    this.links.push({ candidate, previous, score: best + candidate.evidence - THRESHOLD, decided: false });
  }

  /** Decides the candidates before `due`, judging by those up to `seen`, until one of them is a beat. */
  nextBeat(due: number, seen: number): Candidate | null {
    for (let link = this.firstUndecided(due); link; link = this.firstUndecided(due)) {
      link.decided = true;
      let member = this.bestHead(seen);
      while (member && member.candidate.position > link.candidate.position) member = member.previous;
      this.forgetBefore(link.candidate.position - MEMORY);
      if (member === link) return link.candidate;
    }
    return null;
  }

  private firstUndecided(due: number): Link | null {
    let first: Link | null = null;
    const { links } = this;
    for (let i = 0; i < links.length; i++) {
      const link = links[i]!;
      if (!link.decided && link.candidate.position < (first ? first.candidate.position : due)) first = link;
    }
    return first;
  }

  private bestHead(seen: number): Link | null {
    let head: Link | null = null;
    let best = -Infinity;
    for (const link of this.links) {
      const score = link.score + this.rhythm.oddsAhead(seen - link.candidate.position);
      if (score > best) {
        best = score;
        head = link;
      }
    }
    return head;
  }

  private forgetBefore(position: number): void {
    const { links } = this;
    while (links.length > 1 && links[1]!.candidate.position < position) {
      const oldest = links.shift()!;
      if (oldest.score > links[0]!.score) links[0] = oldest;
      links[0]!.previous = null;
    }
  }
}

/** Such a beat leaves the rhythm as it was, so the next is due after the one before it. */
function isInterpolated({ candidate, previous }: Link): boolean {
  const share = candidate.height / (previous?.candidate.height ?? 0);
  return (
    candidate.height > INTERPOLATED.overNoise * candidate.noise &&
    share > INTERPOLATED.leastShare &&
    share < INTERPOLATED.mostShare
  );
}

function sideWaveCost(event: Candidate, beat: Candidate, wave: typeof T_WAVE): number {
  const isNear = Math.abs(event.position - beat.position) < wave.within;
  const isLow = event.height < wave.heightShare * beat.height;
  return isNear && isLow && event.shapeEvidence < UNLIKE_BELOW_EVIDENCE ? wave.cost : 0;
}
