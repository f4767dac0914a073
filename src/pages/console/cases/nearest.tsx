import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { STRESS_LEVELS } from '../../../base/names.js';
import type { Measurement } from '../../../stress/monitor/observer.js';
import type { Choices, Explanation } from '../../../unit/console/api.js';
import { useAction, useLoaded } from '../../shared/hooks.js';
import { Empty, Panel, Problem } from '../../shared/parts.js';
import { request, withQuery } from '../../shared/request.js';
import { percent, sentence } from '../../shared/words.js';
import { StateWords } from '../states.js';
import { Comparison } from './comparison.js';

interface NearestProps {
  readonly from: 'live' | 'upload' | 'case';
  readonly id?: string;
  readonly driver: string | null;
  readonly choices: Choices;
  readonly revision: string;
  readonly onChange: () => void;
}

/** The question stays as it was taken, so that any change in the answer comes from the cases or the choices. */
export function Nearest(props: NearestProps): VNode {
  const { from, id, driver } = props;
  const [takeCount, setTakeCount] = useState(0);
  const {
    data: situation,
    error,
    isLoading,
  } = useLoaded(() => request<Measurement>(withQuery(`api/situations/${from}`, { id })), `${takeCount}`);
  const subject = {
    live: "The driver's last minutes, as they were when taken.",
    upload: `The analysed recording, against the baseline of ${driver ?? 'the present driver'}. It should be of that person.`,
    case: `Case ${id}, by all the others.`,
  }[from];
  const take =
    from === 'live' ? (
      <button type="button" onClick={() => setTakeCount(takeCount + 1)}>
        Take the latest minutes
      </button>
    ) : (
      <a class="button" href="#/cases/live">
        Take the latest minutes
      </a>
    );
  return (
    <Panel title="Nearest cases" tools={take}>
      {situation && !isLoading && <Answer {...props} situation={situation} subject={subject} />}
      {error && <Empty>{error}</Empty>}
    </Panel>
  );
}

function Answer({
  from,
  id,
  situation,
  subject,
  choices,
  revision,
  onChange,
}: NearestProps & { situation: Measurement; subject: string }): VNode {
  const { data, error } = useLoaded(
    () => request<Explanation>('api/explanation', 'POST', { situation, choices, withoutId: id }),
    JSON.stringify([choices, revision]),
  );
  const retaining = useAction();
  const [retainedAs, setRetainedAs] = useState<string>();
  const retain = async (label: string): Promise<void> => {
    await request('api/cases', 'POST', { label, situation, from });
    setRetainedAs(label);
    onChange();
  };
  if (!data) return <Problem>{error}</Problem>;
  return (
    <>
      <div>
        <StateWords state={data.state} />
        <p class="muted">
          {subject}{' '}
          {data.reason
            ? sentence(data.reason)
            : `That is ${percent(data.confidence)} of the vote of the ${data.voterCount} nearest.`}
        </p>
      </div>
      <div>
        {data.neighbours.map((near, i) => (
          <details key={near.id} class="neighbour" open={i === 0}>
            <summary>
              <span>{near.id}</span>
              <strong>{near.label}</strong>
              <span>{(100 * near.similarity).toFixed(1)}% alike</span>
            </summary>
            <Comparison situation={situation} near={near} />
            <p class="muted">
              From {near.source}. Labelled by {near.labelledBy}.
            </p>
          </details>
        ))}
      </div>
      {from !== 'case' && (
        <div class="row">
          <span role="status">
            {retainedAs
              ? `Retained as ${retainedAs}. The monitor now uses it.`
              : 'If you know what it was, retain it as'}
          </span>
          {!retainedAs &&
            STRESS_LEVELS.map((label) => (
              <button
                key={label}
                type="button"
                aria-label={`Retain as ${label}`}
                disabled={retaining.isBusy}
                onClick={() => retaining.run(() => retain(label))}
              >
                {label}
              </button>
            ))}
        </div>
      )}
      <Problem>{retaining.error}</Problem>
    </>
  );
}
