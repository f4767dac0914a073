import { extent, mean, standardDeviation } from '../dsp/statistics.js';
import { waveletDetails } from '../dsp/wavelet.js';
import type { Measure } from './measures.js';

const LEVEL_COUNT = 4;
const FEWEST_COEFFICIENTS = 3;

/** Barua's 16 wavelet features: `d1Max`, `d1Min`, `d1Mean`, `d1Sd`, and so on to `d4Sd`. */
export function waveletMeasures(normalMs: readonly number[]): Record<string, Measure> {
  return Object.fromEntries(
    waveletDetails(normalMs, LEVEL_COUNT).flatMap((details, i) => {
      const { least, most } = extent(details);
      const tooFew = {
        missing: `too short: needs ${2 ** (i + 1) * (FEWEST_COEFFICIENTS + 2) - 2} normal intervals`,
      };
      return Object.entries({
        Max: most,
        Min: least,
        Mean: mean(details),
        Sd: standardDeviation(details),
      }).map(([name, value]) => [`d${i + 1}${name}`, details.length < FEWEST_COEFFICIENTS ? tooFew : value]);
    }),
  );
}
