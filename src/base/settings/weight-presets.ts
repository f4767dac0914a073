import type { CaseFeature } from '../names.js';

type Weights = Readonly<Partial<Record<CaseFeature, number>>>;

/** Table II of Begum 2012. */
const TIME: Weights = { meanNN: 10, pnn50: 9, sdnn: 10, rmssd: 10 };
const FREQUENCY: Weights = { lf: 10, hf: 10, lfHf: 9, vlf: 8, totalPower: 3, lfNorm: 7, hfNorm: 7, ulf: 1 };

export const WEIGHT_PRESETS = {
  begum2012: { ...TIME, ...FREQUENCY },
  /** That paper's six features. Its expert's weights were not published. */
  begum2010: { lf: 1, hf: 1, lfHf: 1, pnn50: 1, sdnn: 1, rmssd: 1 },
  time: TIME,
  frequency: FREQUENCY,
  time50: mix(0.5),
  time40: mix(0.4),
  time30: mix(0.3),
  time20: mix(0.2),
} satisfies Record<string, Weights>;

export type WeightPreset = keyof typeof WEIGHT_PRESETS;
export const WEIGHT_PRESET_NAMES = Object.keys(WEIGHT_PRESETS) as [WeightPreset, ...WeightPreset[]];

/** The mixes of that paper's tables III and IV: each domain's weights add up to its share. */
function mix(timeShare: number): Weights {
  const scaled = (weights: Weights, share: number): [string, number][] => {
    const total = Object.values(weights).reduce((a, b) => a + b);
    return Object.entries(weights).map(([name, weight]) => [name, (share * weight) / total]);
  };
  return Object.fromEntries([...scaled(TIME, timeShare), ...scaled(FREQUENCY, 1 - timeShare)]);
}
