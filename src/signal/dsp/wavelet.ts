const ROOT_3 = Math.sqrt(3);
const SCALING = [1 + ROOT_3, 3 + ROOT_3, 3 - ROOT_3, 1 - ROOT_3].map((tap) => tap / (4 * Math.SQRT2));
const WAVELET = SCALING.toReversed().map((tap, i) => (i % 2 === 0 ? tap : -tap));

/**
 * The details of the four-tap Daubechies transform, finest first. Only coefficients that lie wholly within
 * the values are made: wrapping around the ends would put a false jump into the extremes.
 */
export function waveletDetails(values: readonly number[], levelCount: number): number[][] {
  const step = (taps: readonly number[]): number[] =>
    Array.from({ length: Math.max(0, Math.floor(values.length / 2) - 1) }, (_, i) =>
      taps.reduce((total, tap, offset) => total + tap * values[2 * i + offset]!, 0),
    );
  return levelCount === 0 ? [] : [step(WAVELET), ...waveletDetails(step(SCALING), levelCount - 1)];
}
