import { Random } from '../../src/io/simulator/random.js';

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

/** Intervals drawn at random within a quarter of their mean, as in atrial fibrillation. */
export function fibrillation(durationS: number, meanMs: number) {
  const random = new Random(7);
  return Array.from({ length: (1000 * durationS) / meanMs }, () => meanMs * (0.75 + 0.5 * random.uniform()));
}

/** One beat in `every` comes early, and a pause makes up for it. */
export const withPrematureBeats = (lengthsMs: number[], every: number) =>
  lengthsMs.map((ms, i) => ms * ([0.65, 1.35][i % every] ?? 1));
