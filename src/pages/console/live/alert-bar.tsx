import type { VNode } from 'preact';
import { ALERT_LEVELS } from '../../../base/names.js';
import type { Answer, OpenAlert } from '../../../stress/monitor/events.js';
import { alertWords } from '../../../stress/monitor/words.js';
import { useAction } from '../../shared/hooks.js';
import { Icon } from '../../shared/icon.js';
import { Problem } from '../../shared/parts.js';
import { request } from '../../shared/request.js';
import { sentence, t } from '../../shared/words.js';
import { lookOf } from '../states.js';

/** The most urgent alert of each kind, above every view. */
export function AlertBar({ alerts }: { alerts: readonly OpenAlert[] }): VNode | null {
  const { run, error } = useAction();
  const byUrgency = alerts.toSorted((a, b) => ALERT_LEVELS.indexOf(b.level) - ALERT_LEVELS.indexOf(a.level));
  const shown = byUrgency.filter((alert) => byUrgency.find(({ kind }) => kind === alert.kind) === alert);
  if (shown.length === 0) return null;
  const button = (answer: Answer, words: string, look?: string): VNode => (
    <button type="button" class={look} onClick={() => run(() => request('api/answer', 'POST', { answer }))}>
      {words}
    </button>
  );
  // A pulse alert sounds again after an answer.
  const isAnswered = alerts.every((alert) => alert.isAnswered && alert.kind !== 'pulse');
  return (
    <section class={`problem alert-bar ${lookOf(shown[0]!)}`} aria-label="Alerts">
      <div role="alert">
        {shown.map((alert) => (
          <p key={alert.id} class={lookOf(alert)}>
            <Icon name={lookOf(alert)} />{' '}
            <strong>{sentence(t(alert.kind === 'sensor' ? 'sensor' : alert.level))}</strong>{' '}
            {sentence(t(alertWords(alert)))}
          </p>
        ))}
        <Problem>{error}</Problem>
      </div>
      <div class="row">
        {isAnswered ? (
          <span class="muted">{t('Acknowledged')}</span>
        ) : (
          button('acknowledge', t('Acknowledge'), 'primary')
        )}
        {!isAnswered && shown[0]!.level !== 'notice' && button('snooze', t('Snooze'))}
        {shown.some(({ kind }) => kind === 'stress') && button('fine', t('I am fine'))}
      </div>
    </section>
  );
}
