import { mean, median, stepsOf, sum } from '../../signal/dsp/statistics.js';

export function shareOf<T>(items: readonly T[], test: (item: T) => boolean): number {
  return items.filter(test).length / items.length;
}

/** Whether the values climb as times do. A few may fall: those are reported later, with their line. */
export function isRising(values: readonly number[]): boolean {
  return shareOf(stepsOf(values), (step) => step > 0) >= 0.9;
}

/**
 * Whether the values show QRS complexes, which tells ADC counts from intervals of the same size.
 * A QRS complex is a rare, steep slope that lasts several samples. In a list of intervals the steep
 * steps are artefacts, which turn back at once, and the lasting slopes are breathing, which is not rare.
 * Averaging neighbours brings out the complexes of a noisy or fast recording.
 */
export function looksLikeEcg(values: readonly number[]): boolean {
  return [1, 2, 5, 10].some((width) => {
    const averages = Array.from({ length: Math.floor(values.length / width) }, (_, i) =>
      mean(values.slice(i * width, (i + 1) * width)),
    );
    const slopes = stepsOf(averages);
    if (slopes.length < 280) return false;
    const steep = 5 * median(slopes.map(Math.abs));
    const steepShare = shareOf(slopes, (slope) => Math.abs(slope) > steep);
    const persistence =
      sum(slopes.slice(1).map((slope, i) => slope * slopes[i]!)) / sum(slopes.map((slope) => slope ** 2));
    return steepShare > 0.02 && persistence > 0.25;
  });
}
