import type { VNode } from 'preact';
import { useContext, useMemo } from 'preact/hooks';
import type { Machine } from '../../base/protocol/fleet-api.js';
import { Icon } from '../shared/icon.js';
import { AcknowledgeButton, AcknowledgeFinishedButton } from './acknowledge.js';
import { AlertStory } from './alert-list.js';
import { Live, machineLink } from './live.js';
import { alertTitle, STATUSES, timeText, toneOf } from './words.js';

/** After that, only the machine's page has the count. */
const DROPPED_SHOWN_MS = 86_400_000;

/** A change to one machine must not redraw a whole page of cards. Times are put in words anew each minute. */
export function MachineCard({ machine }: { machine: Machine }): VNode {
  return useMemo(
    () => <Card machine={machine} />,
    [JSON.stringify(machine), Math.floor(Date.now() / 60_000)],
  );
}

function Card({ machine }: { machine: Machine }): VNode {
  const {
    unit,
    name,
    site,
    alert,
    unacknowledged,
    firstFinished,
    connection,
    lastSeenAt,
    outbox,
    state,
    driver,
  } = machine;
  const { isOutOfDate } = useContext(Live);
  const status = isOutOfDate && machine.status === 'judging' ? 'late' : machine.status;
  const { words, hint, tone: statusTone } = STATUSES[status];
  const tone = alert ? toneOf(alert) : statusTone;
  const isRaised = alert !== null && !alert.clearedAt;
  const isUnseen = unacknowledged !== null;
  const alsoFinished = isRaised && firstFinished;
  const isSensorAlert = alert !== null && machine.attention === 'sensor';
  const hasDropped =
    outbox.droppedAt !== null && Date.now() - Date.parse(outbox.droppedAt) < DROPPED_SHOWN_MS;
  const remarks = [
    site,
    alert && !isSensorAlert && status !== 'judging' && words,
    (!alert || ['shared-name', 'alert-missing', 'wiring'].includes(status)) && hint,
    (connection !== 'online' || status === 'late') && lastSeenAt && `Last heard ${timeText(lastSeenAt)}`,
    driver && `Driver ${driver}`,
    state && `Strain ${state}`,
    hasDropped && `Messages dropped from a full outbox: ${outbox.dropped}`,
    !outbox.isOnDisk && 'Its disk is full or fails: a power cut would lose alerts',
  ].filter(Boolean);
  return (
    <li class={`machine ${tone}${isUnseen || alsoFinished ? ' unseen' : ''}`}>
      <h3>
        <a href={machineLink(unit)}>{name ?? unit}</a>
      </h3>
      <p class="headline">
        <Icon name={tone} />
        {alert ? alertTitle(alert) : words}
      </p>
      {alert && <AlertStory alert={alert} />}
      {remarks.length > 0 && <p class="muted">{remarks.join(' · ')}</p>}
      {isUnseen && unacknowledged.number !== alert?.number && (
        <p class={`headline ${toneOf(unacknowledged)}`}>Also: {alertTitle(unacknowledged)}</p>
      )}
      {alsoFinished && (
        <>
          <p class="headline critical">Also, not acknowledged: {alertTitle(alsoFinished)}</p>
          <AlertStory alert={alsoFinished} />
        </>
      )}
      <div class="row">
        {isRaised && <AcknowledgeButton alert={unacknowledged ?? alert} isPrimary={isUnseen} />}
        <AcknowledgeFinishedButton machine={machine} />
      </div>
    </li>
  );
}
