import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import type { BreakSuggestion, MachineDetail } from '../../base/protocol/fleet-api.js';
import { useAction } from '../shared/hooks.js';
import { Facts, Panel, Problem } from '../shared/parts.js';
import { request } from '../shared/request.js';
import { AlertList } from './alert-list.js';
import { Live, machinePath, useLive } from './live.js';
import { MachineCard } from './machine-card.js';
import { Days } from './timeline.js';
import { timeText } from './words.js';

const DELIVERY_WORDS: Readonly<Record<BreakSuggestion['delivery'], string>> = {
  waiting: 'waiting for the cab',
  delivered: 'reached the cab',
  expired: 'never reached the cab',
};

export function MachineView({ unit }: { unit: string }): VNode {
  const { data, error } = useLive<MachineDetail>(machinePath(unit));
  // A banner marks all data as old when the server is silent, but not when only this machine is refused.
  const machine = useContext(Live).isOutOfDate || !error ? data : undefined;
  return (
    <>
      <div class="row spread">
        <h1>{machine?.name ?? unit}</h1>
        <a href="#/">All machines</a>
      </div>
      {!machine && <Problem>{error}</Problem>}
      {machine && (
        <div class="columns machine-view">
          <div class="stack">
            <Days unit={unit} />
            <AlertList title="History" unit={unit} pageSize={25} />
          </div>
          <div class="stack">
            <ul aria-label="Now">
              <MachineCard machine={machine} />
            </ul>
            <Breaks machine={machine} />
            <UnitFacts machine={machine} />
          </div>
        </div>
      )}
    </>
  );
}

function Breaks({ machine }: { machine: MachineDetail }): VNode {
  const { run, isBusy, error } = useAction();
  const { isReadOnly } = useContext(Live);
  const suggest = (): Promise<unknown> => request(`${machinePath(machine.unit)}/suggest-break`, 'POST');
  return (
    <Panel title="Breaks">
      <p class="muted">The cab chimes once and shows a light. The driver decides.</p>
      <button
        type="button"
        disabled={isBusy || isReadOnly || machine.connection === 'revoked'}
        onClick={() => run(suggest)}
      >
        Suggest a break
      </button>
      <Problem>{error}</Problem>
      {machine.breakSuggestions.map(({ at, by, delivery }) => (
        <p key={at} class="muted">
          {timeText(at)} by {by}: {DELIVERY_WORDS[delivery]}
        </p>
      ))}
    </Panel>
  );
}

function UnitFacts({ machine }: { machine: MachineDetail }): VNode {
  const { unit, site, lastSeenAt, softwareVersion, outbox, driver, state } = machine;
  return (
    <Panel title="Unit">
      <Facts
        pairs={[
          ['Id', unit],
          ['Site', site],
          ['Last heard', lastSeenAt && timeText(lastSeenAt)],
          ['Driver', driver],
          ['Strain', state],
          ['Software', softwareVersion],
          ['Failed upgrade', machine.refusedRelease],
          ['Messages waiting', lastSeenAt && outbox.waiting],
          ['Messages dropped', lastSeenAt && outbox.dropped],
          ['Last dropped', outbox.droppedAt && timeText(outbox.droppedAt)],
          ['Disk', lastSeenAt && (outbox.isOnDisk ? 'Works' : 'Full or failing')],
        ]}
      />
    </Panel>
  );
}
