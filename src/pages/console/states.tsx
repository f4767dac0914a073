import type { VNode } from 'preact';
import { ALERT_SUBJECTS } from '../../base/names.js';
import type { AlertEvent, DriverState } from '../../stress/monitor/events.js';
import { Icon, type IconName } from '../shared/icon.js';
import { t } from '../shared/words.js';

const STATES: Readonly<Record<DriverState, { words: string; icon: IconName; tone: string }>> = {
  low: { words: 'Low: at rest', icon: 'fine', tone: 'fine' },
  medium: { words: 'Medium: ordinary work', icon: 'pulse', tone: 'working' },
  high: { words: 'High: under strain', icon: 'warning', tone: 'warning' },
  unknown: { words: 'Unknown', icon: 'unknown', tone: 'offline' },
};

export const toneOf = (state: DriverState): string => STATES[state].tone;

export function StateWords({ state }: { state: DriverState }): VNode {
  const { words, icon, tone } = STATES[state];
  return (
    <p class={`state ${tone}`} role="status">
      <Icon name={icon} /> {t(words)}
    </p>
  );
}

/** Its icon, which is also its tone. */
export function lookOf({ kind, level }: Pick<AlertEvent, 'kind' | 'level'>): IconName {
  if (ALERT_SUBJECTS[kind] === 'sensor') return 'sensor';
  return level === 'critical' ? 'critical' : 'warning';
}
