import { samplesIn } from './clock.js';
import type { Template } from './template.js';
import { ENVELOPE_LAG, type Trace } from './trace.js';

/** Something that may be a beat. Evidence is in log odds, from the signal alone. */
export interface Candidate {
  /** The centre of the match or of the envelope's peak. */
  readonly position: number;
  /** Both of the envelope. */
  readonly height: number;
  readonly noise: number;
  /** From likeness to the template; 0 for an event of another shape. */
  readonly shapeEvidence: number;
  /** From standing out in the envelope. */
  readonly prominence: number;
  /** The greater of the two. */
  readonly evidence: number;
}

/** The envelope threshold: a share of the usual beat's height plus a multiple of the noise's. */
const THRESHOLD = { beatShare: 0.033, noiseMultiple: 6.5 };
/** Prominence as evidence: its value at the threshold, its rise for each factor of e, and its cap. */
const PROMINENCE = { atThreshold: 3, slope: 3, most: 7 };
/** The share of the threshold at which prominence is zero. */
const LEAST_HEIGHT_SHARE = Math.exp(-PROMINENCE.atThreshold / PROMINENCE.slope);
/** An envelope peak this near a match is the same event. */
const SAME_EVENT = samplesIn(0.06);

/** Finds the events from `first` up to `end` that look like the template or stand out. */
export function findCandidates(trace: Trace, template: Template, first: number, end: number): Candidate[] {
  const { envelope } = trace;
  const noise = trace.kernel.calls.envelopeNoise();
  const threshold = THRESHOLD.beatShare * template.envelopeHeight + THRESHOLD.noiseMultiple * noise;
  const candidates: Candidate[] = [];
  // One sample of overlap: when the whitener adapts, a peak at the edge can move back across it.
  const matches = template.scan(first - 1, end, 0);
  for (let i = 0; i < matches.length; i++) {
    const match = matches[i]!;
    candidates.push(describe(trace, noise, threshold, match.position, match.evidence));
  }
  const peaks = envelope.peaks(LEAST_HEIGHT_SHARE * threshold, first + ENVELOPE_LAG, end - first);
  for (let i = 0; i < peaks.length; i++) {
    const event = describe(trace, noise, threshold, peaks[i]! - ENVELOPE_LAG, 0);
    if (!isDuplicate(event, candidates)) candidates.push(event);
  }
  return candidates;
}

/**
 * A weak match usually means a normal beat in noise. If the event is far above the noise, its shape really
 * differs.
 */
export function isOddShaped({ shapeEvidence, prominence }: Candidate): boolean {
  return shapeEvidence <= Math.max(0, prominence - 1);
}

function describe(
  { envelope }: Trace,
  noise: number,
  threshold: number,
  position: number,
  shapeEvidence: number,
): Candidate {
  const height = envelope.at(Math.round(position) + ENVELOPE_LAG);
  const thresholds = Math.max(LEAST_HEIGHT_SHARE, height / threshold);
  const prominence = Math.min(
    PROMINENCE.most,
    PROMINENCE.atThreshold + PROMINENCE.slope * Math.log(thresholds),
  );
  return {
    position,
    height,
    noise,
    shapeEvidence,
    prominence,
    evidence: Math.max(shapeEvidence, prominence),
  };
}

function isDuplicate(event: Candidate, others: readonly Candidate[]): boolean {
  for (const other of others) {
    if (Math.abs(other.position - event.position) <= SAME_EVENT && other.evidence >= event.evidence)
      return true;
  }
  return false;
}
