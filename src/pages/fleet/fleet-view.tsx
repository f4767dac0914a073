import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import {
  ATTENTIONS,
  type Attention,
  MACHINES_PER_PAGE,
  type Overview,
} from '../../base/protocol/fleet-api.js';
import { Icon, type IconName } from '../shared/icon.js';
import { Pager } from '../shared/pager.js';
import { Empty, Facts, Panel } from '../shared/parts.js';
import { AlertList } from './alert-list.js';
import { HourChart } from './hour-chart.js';
import { Live } from './live.js';
import { MachineCard } from './machine-card.js';
import { REFUSAL_WORDS, timeText } from './words.js';

const COUNTS: Readonly<Record<Attention, { tone: IconName; words: string }>> = {
  alert: { tone: 'critical', words: 'with an alert' },
  sensor: { tone: 'sensor', words: 'sensor off or noisy' },
  offline: { tone: 'offline', words: 'offline' },
  unsure: { tone: 'unknown', words: 'not known' },
  'not-judging': { tone: 'paused', words: 'not judging' },
  fine: { tone: 'fine', words: 'fine' },
};

interface FleetViewProps {
  readonly overview: Overview;
  readonly search: string;
  readonly offset: number;
  readonly onSearch: (search: string) => void;
  readonly onOffset: (offset: number) => void;
}

export function FleetView({ overview, search, offset, onSearch, onOffset }: FleetViewProps): VNode {
  const { machines, matchCount, refusals } = overview;
  const { site, isOutOfDate } = useContext(Live);
  const { fine, unsure } = overview.counts;
  const counts = { ...overview.counts, ...(isOutOfDate && { fine: 0, unsure: unsure + fine }) };
  const end = offset + machines.length;
  const searchBox = (
    <input
      type="search"
      aria-label="Find a machine"
      placeholder="Find a machine"
      maxLength={200}
      value={search}
      onInput={(event) => onSearch(event.currentTarget.value)}
    />
  );
  return (
    <>
      <ul class="counts" aria-label="Machines by need of attention">
        {ATTENTIONS.map((attention) => (
          <li
            key={attention}
            class={`panel ${counts[attention] > 0 ? COUNTS[attention].tone : ''}`}
            aria-live={attention === 'alert' ? 'polite' : undefined}
            aria-atomic
          >
            <Icon name={COUNTS[attention].tone} />
            <strong>{counts[attention].toLocaleString()}</strong> {COUNTS[attention].words}
          </li>
        ))}
      </ul>
      <div class="columns">
        <Panel title="Machines" tools={searchBox}>
          {matchCount === 0 && (
            <Empty>
              {search ? (
                'No machine matches.'
              ) : (
                <>
                  No machine is enrolled. Add one with <code>cabpulse fleet enroll UNIT</code>.
                </>
              )}
            </Empty>
          )}
          <ol class="machines">
            {machines.map((machine) => (
              <MachineCard key={machine.unit} machine={machine} />
            ))}
          </ol>
          <Pager
            back={['Previous', offset > 0 && (() => onOffset(Math.max(0, offset - MACHINES_PER_PAGE)))]}
            on={['Next', end < matchCount && (() => onOffset(end))]}
          >
            {(offset + 1).toLocaleString()} to {end.toLocaleString()} of {matchCount.toLocaleString()}
          </Pager>
        </Panel>
        <div class="stack">
          <HourChart />
          <AlertList key={site} title="Latest alerts" pageSize={6} />
          {refusals.length > 0 && (
            <Panel title="Refused messages">
              <Facts
                pairs={refusals.map(({ reason, count, lastAt, lastUnit }) => [
                  `${REFUSAL_WORDS[reason]}: ${count.toLocaleString()}`,
                  `last ${timeText(lastAt)}${lastUnit ? `, ${lastUnit}` : ''}`,
                ])}
              />
            </Panel>
          )}
        </div>
      </div>
    </>
  );
}
