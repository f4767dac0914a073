import type { SettingsMessage, SettingsStatus } from '../../base/protocol/messages.js';
import {
  SETTINGS_STATES,
  type SettingsState,
  type StoredDevice,
  TROUBLES,
  type Trouble,
  type UnitHealth,
} from '../../base/protocol/units-api.js';
import { LOW_BATTERY_PERCENT } from '../../base/strap.js';
import { SettingsLayers } from './settings.js';
import { atSites, byName } from './sites.js';
import { type Database, isoTime, type Sites } from './tables.js';

const HOUR_MS = 3_600_000;
const LIMITS = {
  leastFreeMb: 100,
  /** A Pi slows itself down from here. */
  hottestC: 80,
  leastUsableShare: 0.8,
  clockErrorS: 120,
  recentFaultMs: 24 * HOUR_MS,
  /** Longer than a weekend. */
  unheardMs: 96 * HOUR_MS,
};

/** Of all units that are not revoked, worst first. */
export async function listUnitHealth(db: Database, sites: Sites): Promise<UnitHealth[]> {
  const layers = await SettingsLayers.read(db);
  const rows = await db
    .selectFrom('accounts')
    .leftJoin('health', 'health.unit', 'accounts.id')
    .select([
      'id as unit',
      'name',
      'site',
      'seenMs',
      'softwareVersion',
      'refusedRelease',
      'isOnDisk',
      'settings',
      'device',
      'usableShare',
      'atWorkMs',
    ])
    .where('role', '=', 'unit')
    .where('secretHash', 'is not', null)
    .where(atSites(sites))
    .execute();
  const units = rows.map(({ seenMs, atWorkMs, ...row }): UnitHealth => {
    const status: SettingsStatus | null = JSON.parse(row.settings ?? 'null');
    const wanted = layers.messageFor(row);
    const state = stateOf(status, wanted, seenMs !== null);
    const health = {
      ...row,
      lastSeenAt: isoTime(seenMs),
      settings: {
        state,
        number: status?.number ?? 0,
        wantedNumber: wanted.number,
        refusal: state === 'refused' ? status!.refusal! : null,
      },
      isOnDisk: row.isOnDisk !== 0,
      device: row.device === null ? null : byServerClock(JSON.parse(row.device)),
      usableShare: atWorkMs ? Math.round(100 * row.usableShare!) / 100 : null,
    };
    return { ...health, troubles: troublesOf(health, atWorkMs ?? 0) };
  });
  const rankOf = ({ troubles: [worst] }: UnitHealth): number =>
    worst ? TROUBLES.indexOf(worst) : TROUBLES.length;
  return units.sort(
    (a, b) => rankOf(a) - rankOf(b) || b.troubles.length - a.troubles.length || bySettings(a, b),
  );
}

/** A clock that is behind would make a fresh fault look old. */
function byServerClock(device: StoredDevice): StoredDevice {
  if (Math.abs(device.clockAheadS) <= LIMITS.clockErrorS) return device;
  const faults = device.faults.map((fault) => ({
    ...fault,
    clockTime: isoTime(Date.parse(fault.clockTime) - 1000 * device.clockAheadS),
  }));
  return { ...device, faults };
}

export function bySettings(a: UnitHealth, b: UnitHealth): number {
  const states = Object.keys(SETTINGS_STATES);
  return (
    states.indexOf(a.settings.state) - states.indexOf(b.settings.state) ||
    byName(a.name ?? a.unit, b.name ?? b.unit)
  );
}

function stateOf(
  status: SettingsStatus | null,
  wanted: SettingsMessage,
  hasReported: boolean,
): SettingsState {
  if (wanted.number === 0 && !status?.number) return 'none';
  if (!status) return hasReported ? 'too-old' : 'waiting';
  if (!status.isAllowed) return 'not-allowed';
  if (status.tag !== wanted.tag) return 'waiting';
  return status.refusal ? 'refused' : 'up-to-date';
}

function troublesOf(health: Omit<UnitHealth, 'troubles'>, atWorkMs: number): Trouble[] {
  const { device, lastSeenAt, usableShare, settings } = health;
  const ageMs = (time: string): number => Date.now() - Date.parse(time);
  const recent = device?.faults.filter(({ clockTime }) => ageMs(clockTime) < LIMITS.recentFaultMs) ?? [];
  const has: Record<Trouble, boolean | undefined> = {
    disk: !health.isOnDisk || (device?.freeDiskMb ?? Infinity) < LIMITS.leastFreeMb,
    power: device?.hadUnderVoltage || recent.some(({ part }) => part === 'power'),
    battery: (device?.batteryPercent ?? Infinity) <= LOW_BATTERY_PERCENT,
    heat: (device?.temperatureC ?? 0) >= LIMITS.hottestC,
    signal: atWorkMs >= HOUR_MS && usableShare! < LIMITS.leastUsableShare,
    settings: ['refused', 'not-allowed', 'too-old'].includes(settings.state),
    upgrade: health.refusedRelease !== null,
    faults: recent.length > 0,
    clock: device !== null && (!device.isClockSet || Math.abs(device.clockAheadS) > LIMITS.clockErrorS),
    unheard: lastSeenAt === null || ageMs(lastSeenAt) > LIMITS.unheardMs,
  };
  return TROUBLES.filter((trouble) => has[trouble]);
}
