import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { SHIFTS_KEPT_DAYS, type ShiftSummary } from '../../../base/shift-summary.js';
import { spanText } from '../../../base/shift-words.js';
import { sum } from '../../../signal/dsp/statistics.js';
import type { History } from '../../../unit/console/api.js';
import { useAction, useLoaded } from '../../shared/hooks.js';
import { Confirmation, Dialog, Empty, FormEnd, Panel, Problem, submitting } from '../../shared/parts.js';
import { request } from '../../shared/request.js';
import { t } from '../../shared/words.js';
import { language } from '../language.js';

const LISTED_COUNT = 20;

export function HistoryPanel({ driver, today }: { driver: string | null; today: ShiftSummary }): VNode {
  return (
    <Panel title={t('Earlier shifts')}>
      {driver === null ? (
        <>
          <Rightness shifts={[today]} />
          <Empty>{t('Choose a driver to keep a summary of each shift.')}</Empty>
        </>
      ) : (
        <Shifts driver={driver} today={today} />
      )}
    </Panel>
  );
}

/** The PIN is held only while this is shown. */
function Shifts({ driver, today }: { driver: string; today: ShiftSummary }): VNode | null {
  const [pin, setPin] = useState<string>();
  const [dialog, setDialog] = useState<'pin' | 'erase' | null>(null);
  const action = useAction();
  const ask = (path: string, body?: object): Promise<History> =>
    request(`api/history${path}`, 'POST', { pin, ...body });
  const { data, error } = useLoaded(() => ask(''), `${pin} ${dialog} ${today.id}`);
  const close = (): void => setDialog(null);
  if (!data) return <Problem>{error}</Problem>;
  if (!data.shifts)
    return (
      <form
        class="row"
        onSubmit={submitting(({ pin }) => action.run(() => ask('', { pin }).then(() => setPin(pin))))}
      >
        <PinField name="pin" label={t('Your PIN')} />
        <button type="submit">{t('Open')}</button>
        <Problem>{action.error}</Problem>
      </form>
    );
  const earlier = data.shifts.filter(({ id }) => id !== today.id);
  const exported = JSON.stringify({ version: 1, driver, shifts: [today, ...earlier] }, null, 2);
  const changePin = submitting(({ newPin }) =>
    action.run(() =>
      ask('/pin', { newPin: newPin || undefined })
        .then(() => setPin(newPin || undefined))
        .then(close),
    ),
  );
  return (
    <>
      <Rightness shifts={[today, ...earlier]} />
      {earlier.length === 0 ? (
        <Empty>{t('None yet.')}</Empty>
      ) : (
        <ShiftTable shifts={[today, ...earlier.slice(0, LISTED_COUNT)]} />
      )}
      <p class="muted">
        {t('They are kept on this unit for {days} days. Whoever administers the unit can read them.', {
          days: SHIFTS_KEPT_DAYS,
        })}
      </p>
      <div class="row">
        <a download="shifts.json" href={`data:application/json,${encodeURIComponent(exported)}`}>
          {t('Export')}
        </a>
        <button type="button" onClick={() => setDialog('pin')}>
          {data.hasPin ? t('Change the PIN') : t('Set a PIN')}
        </button>
        <button type="button" onClick={() => setDialog('erase')}>
          {t('Erase')}
        </button>
        {pin !== undefined && (
          <button type="button" onClick={() => setPin(undefined)}>
            {t('Lock')}
          </button>
        )}
      </div>
      {dialog === 'pin' && (
        <Dialog title={t('Set a PIN')} onClose={close}>
          <form class="stack" onSubmit={changePin}>
            <PinField name="newPin" label={t('4 to 8 digits, or empty for no PIN')} />
            <FormEnd verb={t('Save')} action={action} onCancel={close} />
          </form>
        </Dialog>
      )}
      {dialog === 'erase' && (
        <Confirmation
          title={t('Erase your shifts?')}
          verb={t('Erase')}
          action={() => ask('/erase')}
          onClose={close}
        >
          {t('They cannot be brought back, and this shift will not be kept either.')}
        </Confirmation>
      )}
    </>
  );
}

function PinField({ name, label }: { name: string; label: string }): VNode {
  return (
    <label>
      {label}
      <input name={name} type="password" inputMode="numeric" pattern="[0-9]{4,8}" autocomplete="off" />
    </label>
  );
}

function Rightness({ shifts }: { shifts: readonly ShiftSummary[] }): VNode | null {
  const right = sum(shifts.map(({ rightCount }) => rightCount));
  const count = right + sum(shifts.map(({ wrongCount }) => wrongCount));
  return count > 0 ? (
    <p>{t('By your answers, the unit was right in {right} of {count}.', { right, count })}</p>
  ) : null;
}

function ShiftTable({ shifts }: { shifts: readonly ShiftSummary[] }): VNode {
  const dayOf = (time: string): string =>
    new Date(time).toLocaleDateString(language, { day: 'numeric', month: 'short' });
  return (
    <table>
      <thead>
        <tr>
          {[t('Day'), t('At work'), t('Pulse raised'), t('Warnings')].map((title) => (
            <th key={title}>{title}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {shifts.map(({ id, startTime, durationS, stateS, warningCount }, i) => (
          <tr key={id}>
            <td>{i === 0 ? t('Now') : dayOf(startTime)}</td>
            <td>{spanText(durationS - stateS.break)}</td>
            <td>{spanText(stateS.high)}</td>
            <td>{warningCount}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
