import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { STRESS_LEVELS } from '../../../base/names.js';
import { type ChoiceScores, type Choices, JOB_LIMITS } from '../../../unit/console/api.js';
import { useLoaded } from '../../shared/hooks.js';
import { Empty, Facts, Panel } from '../../shared/parts.js';
import { request } from '../../shared/request.js';
import { percent, sentence } from '../../shared/words.js';

/** Learning the weights anew for each group of people takes a small computer minutes. */
const TIMEOUT_MS = 60_000 * JOB_LIMITS.minutes;

export function Evaluation({ choices, revision }: { choices: Choices; revision: string }): VNode {
  const [tryCount, setTryCount] = useState(0);
  const shown = useRef<{ now?: ChoiceScores; before?: ChoiceScores }>({});
  const { data, error, isLoading } = useLoaded(
    () => request<ChoiceScores>('api/evaluation', 'POST', choices, TIMEOUT_MS),
    JSON.stringify([choices, revision, tryCount]),
  );
  if (data && data !== shown.current.now) shown.current = { now: data, before: shown.current.now };
  const { before } = shown.current;
  return (
    <Panel title="Evaluation" tools={isLoading && <progress aria-label="Evaluating" />}>
      {data ? (
        <div class={isLoading ? 'stack stale' : 'stack'}>
          <Facts
            pairs={[
              ['Balanced accuracy', <strong key="now">{(100 * data.balancedAccuracy).toFixed(1)}%</strong>],
              ['Before this change', before && `${(100 * before.balancedAccuracy).toFixed(1)}%`],
              [
                'Accuracy, 95% interval',
                `${percent(data.accuracy)}, ${data.accuracyInterval.map(percent).join(' to ')}`,
              ],
            ]}
          />
          <Confusion scores={data} />
          <p class="muted">
            {data.caseCount} cases.{' '}
            {choices.scope === 'all'
              ? `Each of ${data.personCount} people is scored by the others.`
              : "Each is scored by the driver's other cases."}{' '}
            If you try many settings, the best score will be too high.
          </p>
        </div>
      ) : (
        <Empty>{isLoading ? 'Scoring each case by the others…' : sentence(error!)}</Empty>
      )}
      {error && !isLoading && (
        <button type="button" onClick={() => setTryCount(tryCount + 1)}>
          Try again
        </button>
      )}
    </Panel>
  );
}

function Confusion({ scores: { confusion, sensitivity } }: { scores: ChoiceScores }): VNode {
  return (
    <table>
      <thead>
        <tr>
          <th>Is ↓, called →</th>
          {[...STRESS_LEVELS, 'right'].map((label) => (
            <th key={label} class="number">
              {label}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {STRESS_LEVELS.map((label) => (
          <tr key={label}>
            <th scope="row">{label}</th>
            {STRESS_LEVELS.map((said) => (
              <td key={said} class="number">
                {confusion[label][said]}
              </td>
            ))}
            <td class="number">{percent(sensitivity[label])}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
