import type { VNode } from 'preact';
import { captionsOf, measureText } from '../../../base/measure-names.js';
import type { CaseFeature } from '../../../base/names.js';
import { typicalWorkMeanNN } from '../../../stress/monitor/baseline/rise.js';
import type { WindowWithBaseline } from '../../../stress/monitor/observer.js';
import type { Explanation } from '../../../unit/console/api.js';
import { percent } from '../../shared/words.js';

const CAPTIONS: ReturnType<typeof captionsOf> = {
  ...captionsOf('hrv'),
  meanNNToWork: ['Mean NN, to the work level', 'ms'],
  breathsPerMin: ['Breathing', 'a minute'],
};

/** Why one case is near, feature by feature. */
export function Comparison({
  situation,
  near,
}: {
  situation: WindowWithBaseline;
  near: Explanation['neighbours'][number];
}): VNode {
  return (
    <div class="scrolls">
      <table>
        <thead>
          <tr>
            <th>Feature, and its change from baseline</th>
            <th class="number">This one</th>
            <th class="number">That case</th>
            <th class="number">Weight</th>
            <th class="number">Alike</th>
          </tr>
        </thead>
        <tbody>
          {near.features.map(({ name, weight, similarity }) => (
            <tr key={name}>
              <th scope="row">{CAPTIONS[name]!.filter(Boolean).join(', ')}</th>
              <Value name={name} of={situation} />
              <Value name={name} of={near.situation} />
              <td class="number">{percent(weight)}</td>
              <td class="number">{percent(similarity)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Value({ name, of: { features, baseline } }: { name: string; of: WindowWithBaseline }): VNode {
  const [value, usual] =
    name === 'meanNNToWork'
      ? [features.meanNN, baseline.workMeanNN ?? typicalWorkMeanNN(baseline.rest.meanNN)]
      : [features[name as CaseFeature]!, baseline.rest[name as CaseFeature]];
  return (
    <td class="number">
      {measureText(value)}{' '}
      {usual ? (
        <span class="muted">{`${value < usual ? '−' : '+'}${percent(Math.abs(value / usual - 1))}`}</span>
      ) : null}
    </td>
  );
}
