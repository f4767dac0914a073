import type { Settings } from '../../base/settings/schema.js';
import { type DriverBaseline, firstBaseline } from '../monitor/baseline/driver-baseline.js';
import { riseOf } from '../monitor/baseline/rise.js';
import type { WindowCase } from '../monitor/classifier/window-case.js';
import { POLICY } from '../monitor/policy-table.js';
import type { ProfileCase } from './profile-case.js';
import type { StepResult } from './session.js';

/** Over rest, as a log ratio. Most drivers' ordinary work stays below it. */
const LEAST_STRESS_RISE = 0.18;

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
  if (!first?.features) return null;
  // Many drivers are still settling during the first step, and a baseline set too fast would hide all stress.
  const calmSteps = later.flatMap(({ step, features }) => (step.intends === 'low' && features) || []);
  const rest = calmSteps.reduce((a, b) => (b.meanNN > a.meanNN ? b : a), first.features);

  const windowCases = later.flatMap(({ step, features, rating }): WindowCase[] => {
    if (!features || !step.intends) return [];
    // A step's name is no proof that it stressed or relaxed anyone. It takes the driver's word, and a pulse
    // that ordinary work would not give: otherwise the case would teach that such work is stress, or rest.
    const rise = riseOf(features.meanNN, rest.meanNN);
    const showed = step.intends === 'high' ? rise > LEAST_STRESS_RISE : rise <= POLICY.smallRise;
    const status = showed && rating !== null && rating >= leastRating ? 'confirmed' : 'pending';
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
