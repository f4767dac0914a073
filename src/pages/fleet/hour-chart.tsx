import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { HourCounts, KindGroup } from '../../base/protocol/fleet-api.js';
import { Empty, Panel } from '../shared/parts.js';
import { withQuery } from '../shared/request.js';
import { Live, useLive } from './live.js';
import { KIND_WORDS } from './words.js';

const KINDS = Object.keys(KIND_WORDS) as KindGroup[];
const RARE_KINDS: readonly KindGroup[] = ['pulse', 'other'];
const PLOT = { left: 4, top: 18, hourWidth: 14, height: 100 };
const REFRESH_GAP_MS = 3000;

const total = (counts: HourCounts, kinds: readonly KindGroup[] = KINDS): number =>
  kinds.reduce((sum, kind) => sum + counts[kind], 0);

export function HourChart(): VNode {
  const [days, setDays] = useState('7');
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const { site } = useContext(Live);
  const { data } = useLive<HourCounts[]>(
    withQuery('api/alerts/by-hour', { days, timeZone, site }),
    REFRESH_GAP_MS,
  );
  const period = (
    <select aria-label="Period" value={days} onChange={(event) => setDays(event.currentTarget.value)}>
      <option value="1">24 hours</option>
      <option value="7">7 days</option>
      <option value="30">30 days</option>
    </select>
  );
  return (
    <Panel title="Alerts by hour of day" tools={period}>
      {data &&
        (data.some((counts) => total(counts) > 0) ? (
          <Bars hours={data} />
        ) : (
          <Empty>No alerts in this time.</Empty>
        ))}
    </Panel>
  );
}

function Bars({ hours }: { hours: readonly HourCounts[] }): VNode {
  const { left, top, hourWidth, height } = PLOT;
  const most = Math.max(...hours.map((counts) => total(counts)));
  const y = (count: number): number => top + height * (1 - count / most);
  const right = left + 24 * hourWidth;
  const kinds = KINDS.filter(
    (kind) => !RARE_KINDS.includes(kind) || hours.some((counts) => counts[kind] > 0),
  );
  const told = hours.map(
    (counts, hour) => `${hour}:00: ${kinds.map((kind) => `${KIND_WORDS[kind]} ${counts[kind]}`).join(', ')}`,
  );
  const summary = told.filter((_, hour) => total(hours[hour]!) > 0).join('; ');
  return (
    <figure>
      <svg class="hours" viewBox={`0 0 ${right + left} ${y(0) + 18}`} role="img" aria-label={summary}>
        <pattern id="hatch" width="4" height="4" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
          <path class="hatch" d="M2 0v4" />
        </pattern>
        {[0, most].map((count) => (
          <line key={count} x1={left} x2={right} y1={y(count)} y2={y(count)} />
        ))}
        <text x={left} y={top - 5}>
          {most.toLocaleString()}
        </text>
        {hours.map((counts, hour) => (
          <g key={told[hour]} transform={`translate(${left + hour * hourWidth})`}>
            <title>{told[hour]}</title>
            {kinds.map((kind, i) => (
              <rect
                key={kind}
                class={`bar-${kind}`}
                x={2}
                width={hourWidth - 4}
                y={y(total(counts, kinds.slice(0, i + 1)))}
                height={y(0) - y(counts[kind])}
              />
            ))}
            {hour % 3 === 0 && <text y={y(0) + 14}>{String(hour).padStart(2, '0')}</text>}
          </g>
        ))}
      </svg>
      <figcaption class="row muted">
        {kinds.map((kind) => (
          <span key={kind}>
            <svg class="swatch" viewBox="0 0 12 12" aria-hidden="true">
              <rect class={`bar-${kind}`} x="1" y="1" width="10" height="10" />
            </svg>
            {KIND_WORDS[kind]}
          </span>
        ))}
      </figcaption>
    </figure>
  );
}
