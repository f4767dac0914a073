import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { type FleetAlert, LONGEST_NOTE } from '../../base/protocol/fleet-api.js';
import { useAction } from '../shared/hooks.js';
import { Dialog, FormEnd, submitting } from '../shared/parts.js';
import { request } from '../shared/request.js';
import { Live } from './live.js';
import { alertTitle, needsAcknowledging, raisedText } from './words.js';

export function AcknowledgeButton({
  alert,
  isPrimary,
}: {
  alert: FleetAlert;
  isPrimary?: boolean;
}): VNode | null {
  const { startAcknowledging } = useContext(Live);
  if (!needsAcknowledging(alert)) return null;
  return (
    <button type="button" class={isPrimary ? 'primary' : undefined} onClick={() => startAcknowledging(alert)}>
      Acknowledge
    </button>
  );
}

export function AcknowledgeDialog({ alert, onClose }: { alert: FleetAlert; onClose: () => void }): VNode {
  const action = useAction();
  const send = submitting((fields) =>
    action.run(() => request(`api/alerts/${alert.number}/acknowledge`, 'POST', fields).then(onClose)),
  );
  return (
    <Dialog title={`${alertTitle(alert)}: ${alert.unitName ?? alert.unit}`} onClose={onClose}>
      <form class="stack" onSubmit={send}>
        <p class="muted">
          {raisedText(alert)}.{' '}
          {alert.clearedAt ? 'It is over.' : 'The cab will show that dispatch has seen it.'}
        </p>
        <label>
          Note for other dispatchers, if any
          <textarea name="note" rows={3} maxLength={LONGEST_NOTE} />
        </label>
        <FormEnd verb="Acknowledge" action={action} onCancel={onClose} />
      </form>
    </Dialog>
  );
}
