import { mean, standardDeviation, stepsOf, sum } from '../../dsp/statistics.js';
import { bandShares, frequencyMeasures } from '../../hrv/frequency-domain.js';
import { segmentMeasures } from '../../hrv/geometric.js';
import type { CheckedInterval } from '../../hrv/intervals.js';
import type { Measure } from '../../hrv/measures.js';
import { toTachogram } from '../../hrv/tachogram.js';
import type { BeatShape } from './shape-meter.js';

const FEWEST_DISTANCES = 10;

/** A beat's morphologic distance, with the interval that it ends. */
interface Distance extends CheckedInterval {
  readonly distanceMs: number;
}

/** Costin's equation 2: how much the QRS length changes over five beats in a row. */
export function morphologicDistances(shapes: readonly BeatShape[]): Distance[] {
  return shapes.slice(0, -4).flatMap((_, i) => {
    const five = shapes.slice(i, i + 5);
    if (!five.slice(1).every(({ follows }) => follows)) return [];
    const distanceMs = sum(stepsOf(five.map(({ qrsMs }) => qrsMs)).map(Math.abs));
    return { endS: five[2]!.timeS, ms: 1000 * (five[2]!.timeS - five[1]!.timeS), artefact: null, distanceMs };
  });
}

/** Applies the HRV measures to the distances. Returns the reason as a string if there are none. */
export function morphologyMeasures(shapes: readonly BeatShape[]): Record<string, Measure> | string {
  const distances = morphologicDistances(shapes);
  if (distances.length < FEWEST_DISTANCES)
    return `too short or too noisy: needs ${FEWEST_DISTANCES + 4} trusted beats in a row`;
  const distancesMs = distances.map(({ distanceMs }) => distanceMs);
  const bands = frequencyMeasures(toTachogram(distances, ({ distanceMs }) => distanceMs));
  return {
    meanQrsMs: mean(shapes.map(({ qrsMs }) => qrsMs)),
    meanMdMs: mean(distancesMs),
    sdMdMs: standardDeviation(distancesMs),
    sdannMs: segmentMeasures(distances.map(({ endS, distanceMs }) => ({ endS, ms: distanceMs }))).sdann,
    vlf: bands.vlf,
    lf: bands.lf,
    hf: bands.hf,
    ...bandShares(bands),
  };
}
