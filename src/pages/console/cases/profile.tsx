import type { VNode } from 'preact';
import { mainHeading, valueText } from '../../../base/main-measures.js';
import { PROFILE_STEPS } from '../../../base/names.js';
import type { Point } from '../../../base/report.js';
import type { WindowFeatures } from '../../../stress/monitor/window.js';
import type { OpenedProfile } from '../../../unit/console/api.js';
import { useLoaded } from '../../shared/hooks.js';
import { Empty, Panel } from '../../shared/parts.js';
import { axisFor, lineThrough, marksAt, Plot } from '../../shared/plot.js';
import { request, withQuery } from '../../shared/request.js';
import { percent, sentence } from '../../shared/words.js';
import { STEP_TITLES } from '../calibrate/steps.js';
import { caseLink, caseName } from './case-name.js';
import { Entry } from './library.js';

const MEASURES = ['pulseBpm', 'sdnn', 'rmssd', 'pnn50', 'lf', 'hf', 'lfHf'] as const;
/** Each with the least span of its axis, so that a small change looks small. */
const CURVES = { pulseBpm: 20, rmssd: 30 } as const;
/** The first step gives the baseline, and is no part of the case. */
const FIRST_STEP = 2;

type Shown = (typeof MEASURES)[number];

function valueIn(features: WindowFeatures | undefined, measure: Shown): number | null {
  return (measure === 'pulseBpm' ? features && 60_000 / features.meanNN : features?.[measure]) ?? null;
}

export function Profile({
  id,
  revision,
  onChange,
}: {
  id: string;
  revision: string;
  onChange: () => void;
}): VNode {
  const { data: profile, error } = useLoaded(
    () => request<OpenedProfile>(withQuery('api/profile', { id })),
    revision,
  );
  if (!profile) return <Panel title="Stress profile">{error && <Empty>{error}</Empty>}</Panel>;
  const { steps, ratings, match, nearest } = profile;
  return (
    <Panel title="Stress profile">
      <Entry key={profile.label} known={profile} onChange={onChange} />
      <div class="side-by-side">
        <table>
          <thead>
            <tr>
              <th>Step</th>
              {[...MEASURES.map(mainHeading), 'Rating'].map((heading) => (
                <th key={heading} class="number">
                  {heading}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {PROFILE_STEPS.map((step, i) => (
              <tr key={step}>
                <th scope="row">
                  {FIRST_STEP + i}. {STEP_TITLES[step]}
                  {!steps[step] && ' (spoiled)'}
                </th>
                {[...MEASURES.map((measure) => valueIn(steps[step], measure)), ratings[step]].map(
                  (value, column) => (
                    <td key={column} class="number">
                      {valueText(value)}
                    </td>
                  ),
                )}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <div class="halves">
        {(Object.keys(CURVES) as (keyof typeof CURVES)[]).map((measure) => {
          const points = PROFILE_STEPS.map(
            (step, i): Point => [FIRST_STEP + i, valueIn(steps[step], measure)],
          );
          return (
            points.some(([, value]) => value !== null) && (
              <Plot
                key={measure}
                title={`${mainHeading(measure)}, by step`}
                x={{
                  label: 'step',
                  least: FIRST_STEP - 0.5,
                  most: FIRST_STEP + points.length - 0.5,
                  isWhole: true,
                }}
                y={axisFor(mainHeading(measure), points, CURVES[measure])}
                height={190}
              >
                {(scale) => (
                  <>
                    <path class="line" d={lineThrough(points, scale)} />
                    <path class="dots large" d={marksAt(points, scale)} />
                  </>
                )}
              </Plot>
            )
          );
        })}
      </div>
      <p class="muted">
        Step 1 gave the driver's baseline. A rating, from 0 to 10, is the driver's word on how well a step
        worked.{' '}
        {match.reason
          ? sentence(match.reason)
          : `It is most like the profiles labelled ${match.label}, with ${percent(match.confidence)} of the vote.`}
      </p>
      {nearest.map((near) => (
        <p key={near.id}>
          <a href={caseLink(near)}>{caseName(near)}</a>, {near.label}, {percent(near.similarity)} alike
        </p>
      ))}
    </Panel>
  );
}
