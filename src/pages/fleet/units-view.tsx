import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import { MACHINES_PER_PAGE } from '../../base/protocol/fleet-api.js';
import {
  SETTINGS_STATES,
  type SettingsState,
  settingsWords,
  type Trouble,
  type UnitHealth,
  type UnitsOverview,
} from '../../base/protocol/units-api.js';
import { Pager } from '../shared/pager.js';
import { Empty, Panel, Problem } from '../shared/parts.js';
import { withQuery } from '../shared/request.js';
import { percent } from '../shared/words.js';
import { Live, machineLink, useLive } from './live.js';
import { durationText, timeText } from './words.js';

const REFRESH_GAP_MS = 1000;
const SHOWN_FAULTS = 3;

type Column = readonly [string, (unit: UnitHealth) => string | null | undefined];

const inUnit = (value: number | undefined, unit: string): string | null =>
  value === undefined ? null : `${value.toLocaleString()}\u00a0${unit}`;

/** Each trouble marks its own cell. */
const COLUMNS: Readonly<Record<Trouble, Column>> = {
  unheard: ['Last heard', ({ lastSeenAt }) => (lastSeenAt ? timeText(lastSeenAt) : 'Never')],
  upgrade: [
    'Release',
    ({ softwareVersion, refusedRelease }) =>
      refusedRelease ? `${softwareVersion}; ${refusedRelease} failed` : softwareVersion,
  ],
  settings: ['Settings', ({ settings }) => settingsWords(settings)],
  battery: ['Strap battery', ({ device }) => inUnit(device?.batteryPercent, '%')],
  signal: ['Usable signal', ({ usableShare }) => (usableShare === null ? null : percent(usableShare))],
  heat: ['Processor', ({ device }) => inUnit(device?.temperatureC, '°C')],
  power: [
    'Supply',
    ({ troubles, device }) =>
      troubles.includes('power') ? 'Under-voltage' : device?.hadUnderVoltage === false ? 'Good' : null,
  ],
  disk: [
    'Free disk',
    ({ isOnDisk, device }) => (isOnDisk ? inUnit(device?.freeDiskMb, 'MB') : 'Full or failing'),
  ],
  clock: ['Clock', clockText],
  faults: [
    'Last faults',
    ({ device }) =>
      device?.faults
        .slice(0, SHOWN_FAULTS)
        .map(({ part, clockTime }) => `${part}, ${timeText(clockTime)}`)
        .join('\n'),
  ],
};

export function UnitsView(): VNode {
  return (
    <>
      <h1>Units</h1>
      <UnitTable title="Worst first" order="troubles" />
    </>
  );
}

/** In the order of the settings, it has only that column. */
export function UnitTable({ title, order }: { title: string; order: 'troubles' | 'settings' }): VNode {
  const [offset, setOffset] = useState(0);
  const { site } = useContext(Live);
  const { data, error } = useLive<UnitsOverview>(
    withQuery('api/unit-health', { site, order, offset }),
    REFRESH_GAP_MS,
  );
  if (!data) return <Problem>{error}</Problem>;
  const { units, unitCount, settingsCounts } = data;
  const shown: Trouble[] =
    order === 'settings' ? ['settings', 'unheard'] : (Object.keys(COLUMNS) as Trouble[]);
  const counts = Object.entries(settingsCounts).flatMap(([state, count]) =>
    count > 0 ? `${SETTINGS_STATES[state as SettingsState]}: ${count}` : [],
  );
  const end = offset + units.length;
  return (
    <Panel title={title} tools={order === 'settings' && <span class="muted">{counts.join(' · ')}</span>}>
      {unitCount === 0 && <Empty>No machine is enrolled.</Empty>}
      <div class="figures units">
        <table>
          <thead>
            <tr>
              <td />
              {shown.map((trouble) => (
                <th key={trouble} scope="col">
                  {COLUMNS[trouble][0]}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {units.map((unit) => (
              <tr key={unit.unit}>
                <th scope="row">
                  <a href={machineLink(unit.unit)}>{unit.name ?? unit.unit}</a>
                  {order === 'settings' && unit.name && <p class="muted">{unit.unit}</p>}
                  {/* On a narrow screen, the marked cells may be out of sight. */}
                  {order === 'troubles' && (
                    <p class="warning">{unit.troubles.map((trouble) => COLUMNS[trouble][0]).join(', ')}</p>
                  )}
                </th>
                {shown.map((trouble) => (
                  <td key={trouble} class={unit.troubles.includes(trouble) ? 'warning' : undefined}>
                    {COLUMNS[trouble][1](unit) || '–'}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <Pager
        back={['Previous', offset > 0 && (() => setOffset(Math.max(0, offset - MACHINES_PER_PAGE)))]}
        on={['Next', end < unitCount && (() => setOffset(end))]}
      />
    </Panel>
  );
}

function clockText({ device, troubles }: UnitHealth): string | null {
  if (!device) return null;
  if (!troubles.includes('clock')) return 'Right';
  const { isClockSet, clockAheadS } = device;
  return isClockSet
    ? `${durationText(Math.abs(clockAheadS))} ${clockAheadS > 0 ? 'ahead' : 'behind'}`
    : 'No time server';
}
