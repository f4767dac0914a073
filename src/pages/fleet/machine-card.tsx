import type { VNode } from 'preact';
import type { Attention, Machine } from '../../base/protocol/fleet-api.js';
import { Icon } from '../shared/icon.js';
import { AcknowledgeButton } from './acknowledge.js';
import { AlertStory } from './alert-list.js';
import { machineLink } from './live.js';
import { alertTitle, CONNECTION_WORDS, timeText, toneOf } from './words.js';

const SENSOR_OFF = 'Sensor not worn';

export function MachineCard({ machine }: { machine: Machine }): VNode {
  const { unit, name, attention, alert, connection, lastSeenAt, outbox, state, driver } = machine;
  const isOnline = connection === 'online';
  const tone = alert ? toneOf(alert) : (attention as Exclude<Attention, 'alert'>);
  const headline = { sensor: SENSOR_OFF, fine: 'Fine' }[attention as string] ?? CONNECTION_WORDS[connection];
  const isUnseen = attention === 'alert' && !alert?.acknowledgedAt;
  const remarks = [
    alert && !isOnline && CONNECTION_WORDS[connection],
    !isOnline && lastSeenAt && `Last heard ${timeText(lastSeenAt)}`,
    attention === 'alert' && machine.isSensorOff && SENSOR_OFF,
    driver && `Driver ${driver}`,
    state && `Stress ${state}`,
    outbox.dropped > 0 && `Messages dropped from a full outbox: ${outbox.dropped}`,
    !outbox.isOnDisk && 'Its disk fails: a power cut would lose alerts',
  ].filter(Boolean);
  return (
    <li class={`machine ${tone}${isUnseen ? ' unseen' : ''}`}>
      <h3>
        <a href={machineLink(unit)}>{name ?? unit}</a>
      </h3>
      <p class="headline">
        <Icon name={tone} />
        {alert ? alertTitle(alert) : headline}
      </p>
      {alert && <AlertStory alert={alert} />}
      {remarks.length > 0 && <p class="muted">{remarks.join(' · ')}</p>}
      {alert && !alert.acknowledgedAt && (
        <div class="row">
          <AcknowledgeButton alert={alert} isPrimary={isUnseen} />
        </div>
      )}
    </li>
  );
}
