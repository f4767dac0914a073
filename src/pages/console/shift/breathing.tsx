import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { CabNow } from '../../../unit/console/api.js';
import { Panel } from '../../shared/parts.js';
import { t } from '../../shared/words.js';
import { Pacer } from '../calibrate/pacer.js';
import { minutesText } from '../calibrate/steps.js';
import { chime } from '../chime.js';

const LENGTH_S = 120;

/** Two minutes of paced breathing, on the signal's clock. */
export function Breathing({ cab: { timeS, heartRateBpm } }: { cab: CabNow }): VNode {
  const [run, setRun] = useState<{ endS: number; before: number | null; after?: number | null } | null>(null);
  const isRunning = run !== null && timeS < run.endS;
  useEffect(() => {
    if (!run || isRunning) return;
    setRun({ ...run, after: heartRateBpm });
    chime();
  }, [isRunning]);
  if (isRunning)
    return (
      <Panel title={t('Slow breathing')}>
        <div class="breathing">
          <Pacer />
          <p role="timer">
            {minutesText(run.endS - timeS)} · {t('Pulse')} {heartRateBpm ?? '–'}
          </p>
          <button type="button" onClick={() => setRun(null)}>
            {t('Cancel')}
          </button>
        </div>
      </Panel>
    );
  const { before, after } = run ?? {};
  return (
    <Panel title={t('Slow breathing')}>
      <p role="status">
        {before && after
          ? t('Your pulse went from {before} to {after}.', { before, after })
          : run
            ? t('Done. The sensor gave no pulse to compare.')
            : t('Two minutes of slow breathing can calm the pulse.')}
      </p>
      <div>
        <button
          type="button"
          class="primary"
          onClick={() => setRun({ endS: timeS + LENGTH_S, before: heartRateBpm })}
        >
          {t('Start')}
        </button>
      </div>
    </Panel>
  );
}
