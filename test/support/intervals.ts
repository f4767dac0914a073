/** Lays intervals end to end; a negative length is a gap. */
export function intervalsOf(lengthsMs: readonly number[]) {
  let endS = 0;
  return lengthsMs.flatMap((ms) => {
    endS += Math.abs(ms) / 1000;
    return ms > 0 ? [{ endS, ms }] : [];
  });
}

export const allNormal = (lengthsMs: readonly number[]) =>
  intervalsOf(lengthsMs).map((interval) => ({ ...interval, artefact: null }));

export const repeat = <T>(value: T, count: number) => Array<T>(count).fill(value);

/** Interval lengths that swing about a mean, each swing a sine of some frequency and amplitude. */
export function swinging(durationS: number, meanMs: number, swings: { hz: number; ms: number }[]) {
  const lengthsMs = [];
  for (let timeS = 0; timeS < durationS; timeS += lengthsMs.at(-1)! / 1000) {
    lengthsMs.push(
      swings.reduce((ms, swing) => ms + swing.ms * Math.sin(2 * Math.PI * swing.hz * timeS), meanMs),
    );
  }
  return lengthsMs;
}
