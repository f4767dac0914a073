import { mean } from '../../dsp/statistics.js';
import type { KnownPattern } from './matching.js';
import { PATTERN_RATE_HZ } from './pattern.js';

const INHALING_SHARE = 0.45;
const SWING_BPM = 10;

/** Up from 0 to 1 and down again, over the breath's phase from 0 to 1. */
const arch = (phase: number, peakAt: number = INHALING_SHARE): number =>
  Math.sin((Math.PI / 2) * (phase < peakAt ? phase / peakAt : (1 - phase) / (1 - peakAt))) ** 2;
const dip = (phase: number, at: number): number => 0.6 * Math.exp(-(((phase - at) / 0.06) ** 2));
const broad = (phase: number): number => Math.sin(Math.PI * phase);

const ANY_BREATH_S = [3, 4, 5, 6, 8, 10, 12];
/** A notch needs several heartbeats to show. */
const SLOW_BREATHS_S = [6, 7, 8, 10, 12];

const SHAPES: Readonly<Record<string, readonly [(phase: number) => number, readonly number[]]>> = {
  smooth: [(phase) => arch(phase), ANY_BREATH_S],
  flat: [(phase) => 0.05 * arch(phase), ANY_BREATH_S],
  'early peak': [(phase) => arch(phase, 0.2), ANY_BREATH_S],
  'late peak': [(phase) => arch(phase, 0.72), ANY_BREATH_S],
  inverted: [(phase) => 1 - arch(phase), ANY_BREATH_S],
  'notch on inhalation': [(phase) => broad(phase) - dip(phase, 0.31), SLOW_BREATHS_S],
  'notch on exhalation': [(phase) => broad(phase) - dip(phase, 0.69), SLOW_BREATHS_S],
  'two notches': [(phase) => broad(phase) - dip(phase, 0.31) - dip(phase, 0.69), SLOW_BREATHS_S],
};

/**
 * Our own shapes, drawn from formulas, since the paper's twelve classes were never published. They describe
 * a curve, and no clinician has given them a meaning.
 */
export const STARTER_PATTERNS: readonly KnownPattern[] = Object.entries(SHAPES).flatMap(
  ([name, [shape, lengthsS]]) =>
    lengthsS.map((lengthS) => {
      const steps = lengthS * PATTERN_RATE_HZ;
      const rates = Array.from({ length: steps + 1 }, (_, i) => SWING_BPM * shape(i / steps));
      const id = `starter/${name.replaceAll(' ', '-')}/${lengthS}s`;
      return {
        id,
        class: name,
        bpm: rates.map((bpm) => bpm - mean(rates)),
        exhaleAfterS: INHALING_SHARE * lengthS,
      };
    }),
);
