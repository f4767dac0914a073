import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { FleetAlert } from '../../base/protocol/fleet-api.js';
import { Icon } from '../shared/icon.js';
import { Pager } from '../shared/pager.js';
import { Empty, Panel, Problem } from '../shared/parts.js';
import { withQuery } from '../shared/request.js';
import { AcknowledgeButton } from './acknowledge.js';
import { Live, machineLink, useLive } from './live.js';
import { alertTitle, progressText, raisedText, toneOf } from './words.js';

/** A list that changes more often cannot be read. */
const REFRESH_GAP_MS = 500;

/** One machine's alerts or the whole fleet's, a page at a time. */
export function AlertList({
  title,
  unit,
  pageSize,
}: {
  title: string;
  unit?: string;
  pageSize: number;
}): VNode {
  const [pageEnds, setPageEnds] = useState<number[]>([]);
  const { site } = useContext(Live);
  const filter = unit === undefined ? { site } : { unit };
  const query = { ...filter, before: pageEnds.at(-1), limit: pageSize + 1 };
  const { data, error } = useLive<FleetAlert[]>(withQuery('api/alerts', query), REFRESH_GAP_MS);
  const alerts = data?.slice(0, pageSize) ?? [];
  const hasOlder = data !== undefined && data.length > pageSize;
  return (
    <Panel title={title} tools={<a href={withQuery('api/alerts.csv', filter)}>Export CSV</a>}>
      {!data && <Problem>{error}</Problem>}
      {data?.length === 0 && <Empty>No alerts.</Empty>}
      <ol class="alerts">
        {alerts.map((alert) => (
          <li key={alert.number} class={toneOf(alert)}>
            <div class="row">
              <p class="headline">
                <Icon name={toneOf(alert)} />
                {alertTitle(alert)}
              </p>
              {unit === undefined && <a href={machineLink(alert.unit)}>{alert.unitName ?? alert.unit}</a>}
            </div>
            <AlertStory alert={alert} />
            {unit !== undefined && <AcknowledgeButton alert={alert} />}
          </li>
        ))}
      </ol>
      <Pager
        back={['Newer', pageEnds.length > 0 && (() => setPageEnds(pageEnds.slice(0, -1)))]}
        on={['Older', hasOlder && (() => setPageEnds([...pageEnds, alerts.at(-1)!.number]))]}
      />
    </Panel>
  );
}

export function AlertStory({ alert }: { alert: FleetAlert }): VNode {
  const parts = [raisedText(alert), alert.driver && `driver ${alert.driver}`, progressText(alert)];
  return (
    <>
      <p class="muted">{parts.filter(Boolean).join(' · ')}</p>
      {alert.note && <p class="note">{alert.note}</p>}
    </>
  );
}
