import type { ProfileStep, StressLevel } from '../../base/names.js';
import type { Span } from '../../signal/dsp/series.js';
import type { ProfileSpans } from '../../signal/physiology/temperature.js';

export interface ProtocolStep {
  readonly name: 'baseline' | ProfileStep;
  readonly durationS: number;
  /** What to tell the driver, and when in the step. */
  readonly cues: readonly { readonly atS: number; readonly text: string }[];
  /** The state that the step is meant to bring about. */
  readonly intends?: StressLevel;
}

const RELAX = [
  { atS: 0, text: 'Close your eyes, relax and breathe normally. A sound tells you when to stop.' },
];

/** The psychophysiological stress profile of Begum 2012, table I: six steps in fifteen minutes. */
export const PROTOCOL: readonly ProtocolStep[] = [
  {
    name: 'baseline',
    durationS: 180,
    cues: [{ atS: 0, text: 'Sit still and read something neutral, silently.' }],
  },
  {
    name: 'deepBreathing',
    durationS: 120,
    cues: [{ atS: 0, text: 'Breathe deeply: five seconds in, five seconds out.' }],
  },
  {
    name: 'nonverbalStress',
    durationS: 240,
    intends: 'high',
    cues: [
      { atS: 0, text: 'Without speaking, think of a situation that stresses you.' },
      { atS: 120, text: 'Halfway. Go back to the worst moment of it, or pick one that is worse.' },
    ],
  },
  { name: 'firstRelaxing', durationS: 120, intends: 'low', cues: RELAX },
  {
    name: 'mathStress',
    durationS: 120,
    intends: 'high',
    cues: [{ atS: 0, text: 'Count aloud backwards from 2500 in steps of 7, as fast as you can.' }],
  },
  { name: 'secondRelaxing', durationS: 120, intends: 'low', cues: RELAX },
];

export const PROTOCOL_DURATION_S: number = PROTOCOL.reduce((totalS, step) => totalS + step.durationS, 0);

/** Where each step lies in a recording of the six, back to back. */
export const STEP_SPANS = Object.fromEntries(
  PROTOCOL.map(({ name, durationS }, i) => {
    const fromS = PROTOCOL.slice(0, i).reduce((totalS, step) => totalS + step.durationS, 0);
    return [name, { fromS, toS: fromS + durationS }];
  }),
) as Readonly<Record<ProtocolStep['name'], Span>>;

const spansIntending = (level: StressLevel): Span[] =>
  PROTOCOL.flatMap(({ name, intends }) => (intends === level ? STEP_SPANS[name] : []));

export const PROFILE_SPANS: ProfileSpans = {
  afterBaseline: { fromS: STEP_SPANS.baseline.toS, toS: PROTOCOL_DURATION_S },
  stressing: spansIntending('high'),
  relaxing: spansIntending('low'),
};
