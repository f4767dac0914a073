import type { SentSettings, SettingChange } from '../settings/sent.js';
import type { Machine } from './fleet-api.js';
import type { DeviceStatus } from './messages.js';

/** With neither, the whole fleet. */
export interface SettingsScope {
  readonly site: string | null;
  readonly unit: string | null;
}

/** One change: all that is set for one scope from then on. */
export interface SettingsVersion extends SettingsScope {
  readonly number: number;
  readonly at: string;
  readonly by: string;
  readonly settings: SentSettings;
  readonly before: SentSettings;
}

export interface SettingsOverview {
  /** Only such a viewer can change the whole fleet's. */
  readonly hasAllSites: boolean;
  /** The newest of each scope, widest first. */
  readonly inForce: readonly SettingsVersion[];
  /** Newest first. */
  readonly history: readonly SettingsVersion[];
}

export interface SettingsDifference {
  /** What the change is called, once it is applied. */
  readonly number: number;
  readonly changes: readonly SettingChange[];
  readonly unitCount: number;
  /** Units whose site's or own settings go before some of the changes. */
  readonly overriddenCount: number;
}

/** Worst first. `none`: nothing has ever been set for it. */
export const SETTINGS_STATES = {
  refused: 'Refused',
  'not-allowed': 'Not allowed by the unit',
  'too-old': 'Too old',
  waiting: 'Waiting',
  'up-to-date': 'Up to date',
  none: 'Its own',
} as const;
export type SettingsState = keyof typeof SETTINGS_STATES;

/** Worst first. */
export const TROUBLES = [
  'disk',
  'power',
  'battery',
  'heat',
  'signal',
  'settings',
  'upgrade',
  'faults',
  'clock',
  'unheard',
] as const;
export type Trouble = (typeof TROUBLES)[number];

export interface StoredDevice extends Omit<DeviceStatus, 'clockTime'> {
  readonly clockAheadS: number;
}

/** As the unit last reported it. */
export interface UnitHealth
  extends Pick<Machine, 'unit' | 'name' | 'site' | 'lastSeenAt' | 'softwareVersion' | 'refusedRelease'> {
  readonly troubles: readonly Trouble[];
  readonly settings: {
    readonly state: SettingsState;
    /** Those in force, and those that it should have. 0 is none. */
    readonly number: number;
    readonly wantedNumber: number;
    readonly refusal: string | null;
  };
  readonly isOnDisk: boolean;
  /** Null for an older unit. */
  readonly device: StoredDevice | null;
  /** Of about its last 40 hours at work. */
  readonly usableShare: number | null;
}

export interface UnitsOverview {
  /** One page of `unitCount`, worst first. */
  readonly units: readonly UnitHealth[];
  readonly unitCount: number;
  readonly settingsCounts: Readonly<Record<SettingsState, number>>;
}

export function scopeWords({ site, unit }: SettingsScope): string {
  return unit ? `Unit ${unit}` : site ? `Site ${site}` : 'The whole fleet';
}

export function changeWords({ key, from, to }: SettingChange): string {
  const [before, after] = [from, to].map((value) => (value === null ? 'not set' : JSON.stringify(value)));
  return `${key}: ${before} → ${after}`;
}

export function reachWords({ unitCount, overriddenCount }: SettingsDifference): string {
  const overridden =
    overriddenCount > 0 ? ` Of those, with narrower settings that go first: ${overriddenCount}.` : '';
  return `Units that it is for: ${unitCount}.${overridden}`;
}

export function settingsWords({ state, number, wantedNumber, refusal }: UnitHealth['settings']): string {
  const has = number > 0 ? `version ${number}` : 'its own';
  if (state === 'none') return SETTINGS_STATES.none;
  if (state === 'up-to-date') return `${SETTINGS_STATES[state]}, ${has}`;
  const why = {
    refused: `: ${refusal}`,
    'not-allowed': ': uplink.acceptSettings is off',
    'too-old': ': upgrade it',
    waiting: ` for version ${wantedNumber}`,
  };
  return `${SETTINGS_STATES[state]}${why[state]}. It runs ${has}`;
}
