import type { VNode } from 'preact';
import { ATTENTIONS, type Attention, type Overview } from '../../base/protocol/fleet-api.js';
import { Icon, type IconName } from '../shared/icon.js';
import { Empty, Facts, Panel } from '../shared/parts.js';
import { AlertList } from './alert-list.js';
import { HourChart } from './hour-chart.js';
import { MachineCard } from './machine-card.js';
import { REFUSAL_WORDS, timeText } from './words.js';

const COUNTS: Readonly<Record<Attention, { tone: IconName; words: string }>> = {
  alert: { tone: 'critical', words: 'with an alert' },
  sensor: { tone: 'sensor', words: 'sensor not worn' },
  offline: { tone: 'offline', words: 'offline' },
  fine: { tone: 'fine', words: 'fine' },
};

interface FleetViewProps {
  readonly overview: Overview;
  readonly search: string;
  readonly onSearch: (search: string) => void;
}

export function FleetView({ overview, search, onSearch }: FleetViewProps): VNode {
  const { counts, machines, matchCount, refusals } = overview;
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
          {matchCount > machines.length && (
            <p class="muted">
              {(matchCount - machines.length).toLocaleString()} more come after these. Search to find one.
            </p>
          )}
        </Panel>
        <div class="stack">
          <HourChart />
          <AlertList title="Latest alerts" pageSize={6} />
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
