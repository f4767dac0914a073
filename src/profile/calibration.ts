import { type DriverBaseline, firstBaseline } from '../monitor/baseline/driver-baseline.js';
import type { WindowCase } from '../monitor/classifier/window-case.js';
import type { Settings } from '../settings/schema.js';
import type { ProfileCase } from './profile-case.js';
import type { StepResult } from './session.js';

export interface Calibration {
  readonly baseline: DriverBaseline;
  readonly windowCases: readonly WindowCase[];
  readonly profile: ProfileCase;
}

/** What a finished profile teaches about a driver. Null when its baseline step was spoiled. */
export function calibrationFrom(
  results: readonly StepResult[],
  { id, person, source }: Pick<ProfileCase, 'id' | 'person' | 'source'>,
  { leastRating }: Settings['profile'],
): Calibration | null {
  const [first, ...later] = results;
  const rest = first?.features;
  if (!rest) return null;

  const windowCases = later.flatMap(({ step, features, rating }): WindowCase[] => {
    if (!features || !step.intends) return [];
    // A step's name alone is no proof that it stressed or relaxed anyone. The driver's own word is.
    const status = rating !== null && rating >= leastRating ? 'confirmed' : 'pending';
    const labelledBy = `profile step ${step.name}, ${rating === null ? 'not rated' : `rated ${rating} by the driver`}`;
    return [
      {
        kind: 'window',
        id: `${id}-${step.name}`,
        person,
        source,
        status,
        label: step.intends,
        labelledBy,
        features,
        baseline: { rest },
      },
    ];
  });
  const profile: ProfileCase = {
    kind: 'profile',
    id,
    person,
    source,
    status: 'pending',
    label: null,
    labelledBy: 'nobody yet',
    steps: Object.fromEntries(
      later.flatMap(({ step, features }) => (features ? [[step.name, features]] : [])),
    ),
    ratings: Object.fromEntries(
      results.flatMap(({ step, rating }) => (rating === null ? [] : [[step.name, rating]])),
    ),
  };
  return { baseline: firstBaseline(rest, 'calibrated'), windowCases, profile };
}
