import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useAction, useFetched } from '../shared/hooks.js';
import { Dialog, FormEnd, submitting } from '../shared/parts.js';
import { request } from '../shared/request.js';
import { t } from '../shared/words.js';

export function DriverChoice({ driver }: { driver: string | null }): VNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" onClick={() => setOpen(true)}>
        {driver === null ? t('Choose driver') : t('Change driver')}
      </button>
      {isOpen && <DriverDialog onClose={() => setOpen(false)} />}
    </>
  );
}

function DriverDialog({ onClose }: { onClose: () => void }): VNode {
  const { data: known = [] } = useFetched<string[]>('api/drivers');
  const action = useAction();
  const choose = (driver: string | undefined): Promise<void> =>
    action.run(() =>
      request('api/driver', 'PUT', { driver: driver?.trim().normalize() || undefined }).then(onClose),
    );
  return (
    <Dialog title={t('Who is driving?')} onClose={onClose}>
      <p class="muted">
        {t(
          "Each driver has their own baseline, cases and time at work. A change ends the last driver's alerts.",
        )}
      </p>
      <form class="stack" onSubmit={submitting(({ driver }) => choose(driver))}>
        <label>
          {t("Driver's id; empty for unnamed")}
          <input name="driver" autocomplete="off" autocapitalize="none" maxLength={48} />
        </label>
        {known.length > 0 && (
          <div class="row">
            {known.map((driver) => (
              <button key={driver} type="button" onClick={() => choose(driver)}>
                {driver}
              </button>
            ))}
          </div>
        )}
        <FormEnd verb={t('Choose')} action={action} onCancel={onClose} />
      </form>
    </Dialog>
  );
}
