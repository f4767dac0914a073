import type { VNode } from 'preact';
import type { FleetAlert } from '../../base/protocol/fleet-api.js';
import { Icon } from '../shared/icon.js';
import { machineLink } from './live.js';
import { alertTitle, raisedText, toneOf } from './words.js';

const MOST_SHOWN = 10;

/** Critical alerts that nobody has acknowledged, and whose cards the page or a filter hides. */
export function CriticalBanner({ alerts }: { alerts: readonly FleetAlert[] }): VNode | null {
  if (alerts.length === 0) return null;
  const inOrder = alerts.toSorted((a, b) => rankOf(a) - rankOf(b));
  return (
    <section class="problem critical-banner" role="alert" aria-label="Critical alerts elsewhere">
      {alerts.length > 1 && (
        <p>
          Critical alerts elsewhere: {alerts.length > MOST_SHOWN ? `more than ${MOST_SHOWN}` : alerts.length}
        </p>
      )}
      {inOrder.slice(0, MOST_SHOWN).map((alert) => (
        <p key={alert.number} class={`row ${toneOf(alert)}`}>
          <span class="headline">
            <Icon name={toneOf(alert)} />
            {alertTitle(alert)}
          </span>
          <a href={machineLink(alert.unit)}>{alert.unitName ?? alert.unit}</a>
          <span class="muted">
            {[alert.site, raisedText(alert), alert.clearedAt && alert.outcome].filter(Boolean).join(' · ')}
          </span>
        </p>
      ))}
    </section>
  );
}

/** Those that stand come first, and among them a dangerous pulse. */
function rankOf({ clearedAt, kind }: FleetAlert): number {
  return (clearedAt ? 2 : 0) + (kind === 'pulse' ? 0 : 1);
}
