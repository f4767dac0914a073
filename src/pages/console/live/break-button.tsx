import type { VNode } from 'preact';
import { useAction } from '../../shared/hooks.js';
import { Problem } from '../../shared/parts.js';
import { request } from '../../shared/request.js';
import { t } from '../../shared/words.js';

export function BreakButton({ isOnBreak }: { isOnBreak: boolean }): VNode {
  const { run, error } = useAction();
  const answer = isOnBreak ? 'resume' : 'break';
  return (
    <div>
      <button type="button" onClick={() => run(() => request('api/answer', 'POST', { answer }))}>
        {isOnBreak ? t('Back at work') : t('I am on a break')}
      </button>
      <Problem>{error}</Problem>
    </div>
  );
}
