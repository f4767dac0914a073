import { pathsIn, type SectionName } from './measure-names.js';

type Weights = Readonly<Record<string, number>>;

const named = (section: SectionName, weights: Weights): Weights =>
  Object.fromEntries(Object.entries(weights).map(([name, weight]) => [`${section}.${name}`, weight]));
const equal = (paths: readonly string[]): Weights => Object.fromEntries(paths.map((path) => [path, 1]));

/** Barua's table 13. */
const BANDS: Weights = { vlf: 8, lf: 10, lfNorm: 7, hf: 10, hfNorm: 7, lfHf: 9, totalPower: 3 };

/** The sets of measures that can be classified by, each with its paper's weights, or else equal ones. */
export const FEATURE_GROUPS = {
  /** Costin's time domain. */
  pulse: equal(pathsIn('hrv', /^mean/)),
  /** Barua's table 12. */
  time: named('hrv', { sdnn: 10, rmssd: 10, nn50: 1, pnn50: 9, sdsd: 1 }),
  geometric: equal(pathsIn('hrv', /^(sdann|sdnnIndex|triangularIndex|tinn)$/)),
  frequency: named('hrv', { ulf: 1, ...BANDS }),
  /** Costin's frequency domain. */
  shares: equal(pathsIn('hrv', /^(n[A-Z]|dLf|svi)/)),
  autoregressive: named('autoregressive', BANDS),
  wavelet: equal(pathsIn('wavelet')),
  nonlinear: equal(pathsIn('hrv', /^(sd\d|sampEn|dfa)/)),
  morphology: equal(pathsIn('morphology', /^(meanMd|sdann|n[A-Z]|dLf|svi)/)),
  breathing: equal(pathsIn('breathing', /^(rate|dominant)/)),
  /** Without HF, which Barua counts here too: it would pass for this group where there is no breathing. */
  rsa: equal(pathsIn('rsa', /Ms$/)),
  temperature: equal(pathsIn('temperature')),
  /** Barua's two sets of weights. */
  entropy: equal(pathsIn('entropy')),
  'entropy-late': { ...equal(pathsIn('entropy')), 'entropy.scale8': 10, 'entropy.scale10': 10 },
} satisfies Record<string, Weights>;

export type FeatureGroup = keyof typeof FEATURE_GROUPS;
export const GROUP_NAMES = Object.keys(FEATURE_GROUPS) as FeatureGroup[];

/** Every measure that a case may hold. */
export const GROUPED_PATHS = [...new Set(Object.values<Weights>(FEATURE_GROUPS).flatMap(Object.keys))];

/** Values by path. One that could not be measured is absent. */
export type Measures = Readonly<Partial<Record<string, number>>>;
