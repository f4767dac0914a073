import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import {
  type FleetAlert,
  LONGEST_NOTE,
  type Machine,
  type MachineDetail,
  OUTCOME_SENTENCES,
} from '../../base/protocol/fleet-api.js';
import { useAction } from '../shared/hooks.js';
import { Dialog, FormEnd, Problem, submitting } from '../shared/parts.js';
import { request } from '../shared/request.js';
import { type Acknowledging, Live, machinePath } from './live.js';
import { alertTitle, needsAcknowledging, raisedText } from './words.js';

export function AcknowledgeButton({
  alert,
  isPrimary,
}: {
  alert: FleetAlert;
  isPrimary?: boolean;
}): VNode | null {
  const { startAcknowledging, isReadOnly } = useContext(Live);
  if (isReadOnly || !needsAcknowledging(alert)) return null;
  return (
    <button type="button" class={isPrimary ? 'primary' : undefined} onClick={() => startAcknowledging(alert)}>
      Acknowledge
    </button>
  );
}

export function AcknowledgeFinishedButton({ machine }: { machine: Machine }): VNode | null {
  const { startAcknowledging, isReadOnly } = useContext(Live);
  const { run, isBusy, error } = useAction();
  if (isReadOnly || !machine.hasFinished) return null;
  const ask = (): Promise<void> =>
    run(() => request<MachineDetail>(machinePath(machine.unit)).then(startAcknowledging));
  return (
    <>
      <button type="button" disabled={isBusy} onClick={ask}>
        Acknowledge finished
      </button>
      <Problem>{error}</Problem>
    </>
  );
}

export function AcknowledgeDialog({
  what,
  dispatcher,
  onClose,
}: {
  what: Acknowledging;
  dispatcher: string;
  onClose: () => void;
}): VNode {
  const action = useAction();
  const { title, story, path, upTo } = 'number' in what ? ofAlert(what) : ofFinished(what);
  const send = submitting((fields) =>
    action.run(() => request(path, 'POST', { ...fields, upTo }).then(onClose)),
  );
  return (
    <Dialog title={title} onClose={onClose}>
      <form class="stack" onSubmit={send}>
        <p class="muted">{story}</p>
        <label>
          Note for other dispatchers, if any
          <textarea name="note" rows={3} maxLength={LONGEST_NOTE} />
        </label>
        <p class="muted">You acknowledge as {dispatcher}.</p>
        <FormEnd verb="Acknowledge" action={action} onCancel={onClose} />
      </form>
    </Dialog>
  );
}

interface Question {
  readonly title: string;
  readonly story: string;
  readonly path: string;
  readonly upTo?: number;
}

function ofAlert(alert: FleetAlert): Question {
  return {
    title: `${alertTitle(alert)}: ${alert.unitName ?? alert.unit}`,
    story: `${raisedText(alert)}. ${alert.clearedAt ? OUTCOME_SENTENCES[alert.outcome] : 'The cab will show that dispatch has seen it.'}`,
    path: `api/alerts/${alert.number}/acknowledge`,
  };
}

function ofFinished({ unit, name, finished }: MachineDetail): Question {
  return {
    title: `Finished alerts: ${name ?? unit}`,
    story: `Critical alerts that ended before anyone acknowledged them: ${finished.count}. The machine's page lists them.`,
    path: `${machinePath(unit)}/acknowledge-finished`,
    upTo: finished.upTo,
  };
}
