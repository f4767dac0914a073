import { Fragment, type VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { Figures, FleetReport } from '../../base/protocol/fleet-api.js';
import { useLoaded } from '../shared/hooks.js';
import { Empty, Panel, Problem } from '../shared/parts.js';
import { request, withQuery } from '../shared/request.js';
import { ActivityBar, ActivityLegend, SHOWN_ACTIVITIES } from './activity.js';
import { dayStart, Live, machineLink } from './live.js';

const NO_SITE = 'No site';
const HOURS = new Intl.NumberFormat(undefined, { minimumFractionDigits: 1, maximumFractionDigits: 1 });

const COLUMNS: readonly (readonly [string, (figures: Figures) => string | number])[] = [
  ['Hours running', ({ runningH }) => HOURS.format(runningH)],
  ['Hours judged', ({ hours }) => HOURS.format(hours.judging)],
  ['Hours not worn', ({ hours }) => HOURS.format(hours['not-worn'])],
  ['Breaks overdue', ({ breaksOverdue }) => breaksOverdue],
  ['Strain warnings', ({ stressWarnings }) => stressWarnings],
  ['Other alerts', ({ otherAlerts }) => otherAlerts],
  ['Critical alerts', ({ criticalAlerts }) => criticalAlerts],
  ['Not acknowledged', ({ unacknowledged }) => unacknowledged],
  ['Median time to acknowledge', ({ medianAcknowledgeS }) => durationText(medianAcknowledgeS)],
  ['Longest', ({ longestAcknowledgeS }) => durationText(longestAcknowledgeS)],
];

export function ReportView(): VNode {
  const [first, setFirst] = useState(dayStart(new Date(), -6));
  const [last, setLast] = useState(dayStart(new Date()));
  const query = {
    since: first.toISOString(),
    until: dayStart(last, 1).toISOString(),
    site: useContext(Live).site,
  };
  const path = withQuery('api/report', query);
  const { data, error, isLoading } = useLoaded(() => request<FleetReport>(path), path);
  return (
    <>
      <div class="row spread">
        <h1>Report</h1>
        <div class="row period">
          <DayInput label="First day" day={first} onChange={setFirst} />
          <DayInput label="Last day" day={last} onChange={setLast} />
        </div>
      </div>
      <Problem>{error}</Problem>
      {data?.sites.length === 0 && <Empty>No machine is enrolled.</Empty>}
      {data && data.sites.length > 0 && (
        <div class="stack" aria-busy={isLoading}>
          <HoursChart report={data} />
          <Panel
            title="By site and machine"
            tools={<a href={withQuery('api/report.csv', query)}>Export CSV</a>}
          >
            <FigureTable report={data} />
          </Panel>
        </div>
      )}
    </>
  );
}

function DayInput({
  label,
  day,
  onChange,
}: {
  label: string;
  day: Date;
  onChange: (day: Date) => void;
}): VNode {
  // Not controlled: the page is drawn anew at each change in the fleet, which would undo half-typed dates.
  const [initial] = useState(
    new Date(day.getTime() - 60_000 * day.getTimezoneOffset()).toISOString().slice(0, 10),
  );
  const change = ({ value, validity }: HTMLInputElement): void => {
    if (validity.valid) onChange(new Date(`${value}T00:00`));
  };
  return (
    <label>
      {label}
      <input
        type="date"
        required
        min="2020-01-01"
        max="9999-01-01"
        defaultValue={initial}
        onChange={(event) => change(event.currentTarget)}
      />
    </label>
  );
}

function HoursChart({ report: { sites } }: { report: FleetReport }): VNode {
  const rows =
    sites.length > 1
      ? sites.map((site) => ({ key: site.site ?? '', label: site.site ?? NO_SITE, hours: site.hours }))
      : sites[0]!.machines.map(({ unit, name, hours }) => ({ key: unit, label: name ?? unit, hours }));
  const sumOf = (hours: Figures['hours'], count?: number): number =>
    SHOWN_ACTIVITIES.slice(0, count).reduce((sum, activity) => sum + hours[activity], 0);
  const longestH = Math.max(0, ...rows.map(({ hours }) => sumOf(hours)));
  const scaleH = Math.max(0.01, longestH);
  return (
    <Panel
      title={`Hours by ${sites.length > 1 ? 'site' : 'machine'}`}
      tools={<span class="muted">The longest bar is {durationText(Math.round(3600 * longestH))}</span>}
    >
      <div class="bars">
        {rows.map(({ key, label, hours }) => (
          <Fragment key={key}>
            <span>{label}</span>
            <svg
              role="img"
              aria-label={`Judged for ${HOURS.format(hours.judging)} of ${HOURS.format(sumOf(hours))} h`}
            >
              {SHOWN_ACTIVITIES.map((activity, i) => (
                <ActivityBar
                  key={activity}
                  activity={activity}
                  from={sumOf(hours, i) / scaleH}
                  to={sumOf(hours, i + 1) / scaleH}
                  detail={`${HOURS.format(hours[activity])} h`}
                />
              ))}
            </svg>
          </Fragment>
        ))}
      </div>
      <ActivityLegend />
    </Panel>
  );
}

function FigureTable({ report: { sites, total } }: { report: FleetReport }): VNode {
  const row = (label: VNode | string, figures: Figures, key?: string): VNode => (
    <tr key={key} class={key === undefined ? 'sum' : undefined}>
      <th scope="row">{label}</th>
      {COLUMNS.map(([heading, cell]) => (
        <td key={heading}>{cell(figures)}</td>
      ))}
    </tr>
  );
  return (
    <div class="figures">
      <table>
        <thead>
          <tr>
            <td />
            {COLUMNS.map(([heading]) => (
              <th key={heading} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        {sites.length > 1 && <tbody>{row('All sites', total)}</tbody>}
        {sites.map((site) => (
          <tbody key={site.site}>
            {row(site.site ?? (sites.length > 1 ? NO_SITE : 'All machines'), site)}
            {site.machines.map((machine) =>
              row(
                <a href={machineLink(machine.unit)}>{machine.name ?? machine.unit}</a>,
                machine,
                machine.unit,
              ),
            )}
          </tbody>
        ))}
      </table>
    </div>
  );
}

function durationText(lengthS: number | null): string {
  if (lengthS === null) return '–';
  if (lengthS < 120) return `${lengthS} s`;
  return lengthS < 7200 ? `${Math.round(lengthS / 60)} min` : `${HOURS.format(lengthS / 3600)} h`;
}
