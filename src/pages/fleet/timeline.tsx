import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Timeline } from '../../base/protocol/fleet-api.js';
import { Pager } from '../shared/pager.js';
import { Panel, Problem } from '../shared/parts.js';
import { withQuery } from '../shared/request.js';
import { ActivityBar, ActivityLegend } from './activity.js';
import { dayStart, machinePath, useLive } from './live.js';
import { alertTitle, timeText } from './words.js';

const DAY_COUNT = 7;
const MARKED_HOURS = [0, 6, 12, 18];
const REFRESH_GAP_MS = 3000;
const DAY = new Intl.DateTimeFormat(undefined, { weekday: 'short', day: 'numeric', month: 'short' });

/** A row for each day, the latest first. */
export function Days({ unit }: { unit: string }): VNode {
  const [daysBack, setDaysBack] = useState(0);
  const days = Array.from({ length: DAY_COUNT }, (_, i) => dayStart(new Date(), -daysBack - i));
  const period = { since: days.at(-1)!.toISOString(), until: dayStart(days[0]!, 1).toISOString() };
  const { data, error } = useLive<Timeline>(
    withQuery(`${machinePath(unit)}/timeline`, period),
    REFRESH_GAP_MS,
  );
  return (
    <Panel title="Days">
      {!data && <Problem>{error}</Problem>}
      <div class="bars">
        {data && days.map((day) => <Day key={day.getTime()} day={day} timeline={data} />)}
        <span />
        <svg aria-hidden="true">
          {MARKED_HOURS.map((hour) => (
            <text key={hour} x={`${(100 * hour) / 24}%`} y="70%">
              {String(hour).padStart(2, '0')}
            </text>
          ))}
        </svg>
      </div>
      <ActivityLegend />
      <Pager
        back={['Earlier', () => setDaysBack(daysBack + DAY_COUNT)]}
        on={['Later', daysBack > 0 && (() => setDaysBack(daysBack - DAY_COUNT))]}
      >
        ▼ critical, ▽ warning or break due
      </Pager>
    </Panel>
  );
}

function Day({ day, timeline }: { day: Date; timeline: Timeline }): VNode {
  const startMs = day.getTime();
  const shareOf = (iso: string): number =>
    (Date.parse(iso) - startMs) / (dayStart(day, 1).getTime() - startMs);
  const spans = timeline.spans.filter(({ from, to }) => shareOf(to) > 0 && shareOf(from) < 1);
  const alerts = timeline.alerts.filter(
    ({ level, raisedAt }) => level !== 'notice' && Math.floor(shareOf(raisedAt)) === 0,
  );
  // The last one drawn lies on top.
  alerts.sort((a, b) => Number(a.level === 'critical') - Number(b.level === 'critical'));
  const judgedMs = spans
    .filter(({ activity }) => activity === 'judging')
    .reduce(
      (sum, { from, to }) =>
        sum + Math.min(Date.parse(to), dayStart(day, 1).getTime()) - Math.max(Date.parse(from), startMs),
      0,
    );
  const summary = `${DAY.format(day)}: judged for ${(judgedMs / 3_600_000).toFixed(1)} h; alerts: ${alerts.length}`;
  return (
    <>
      <span class="muted">{DAY.format(day)}</span>
      <svg class="day" role="img" aria-label={summary}>
        {spans.map(({ activity, from, to }) => (
          <ActivityBar
            key={from}
            activity={activity}
            from={Math.max(0, shareOf(from))}
            to={Math.min(1, shareOf(to))}
            detail={`${timeText(from)} to ${timeText(to)}`}
          />
        ))}
        {alerts.map((alert) => (
          <svg key={alert.number} class={`mark ${alert.level}`} x={`${100 * shareOf(alert.raisedAt)}%`}>
            <title>{`${alertTitle(alert)}: ${timeText(alert.raisedAt)}`}</title>
            <path d="M-5-9h10l-5 9z" />
          </svg>
        ))}
      </svg>
    </>
  );
}
