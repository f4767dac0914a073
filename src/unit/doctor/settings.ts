import { z } from 'zod';
import type { Settings } from '../../base/settings/schema.js';
import { type SentSettings, valuesOf } from '../../base/settings/sent.js';
import { JsonFile } from '../../io/storage/json-file.js';
import { FleetSettings } from '../fleet-settings.js';

export interface SettingInForce {
  readonly key: string;
  readonly value: unknown;
  /** `default`, the settings file's path, or the fleet's version. */
  readonly from: string;
}

/** How the cab judges and alerts. The other settings can only come from the file, and some are secret. */
export async function settingsInForce(
  own: Settings,
  { path, dataDir, warn }: { path: string; dataDir: string; warn: (message: string) => void },
): Promise<SettingInForce[]> {
  const settings = { ...own };
  const { sent, status } = await FleetSettings.open({ settings, dataDir, warn });
  const file = await new JsonFile(path, z.looseObject({ version: z.literal(1).default(1) }), 1).read();
  const [fromFleet, fromFile] = [valuesOf(sent), valuesOf((file ?? {}) as SentSettings)];
  return [...valuesOf(settings)].map(([key, value]) => ({
    key,
    value,
    from: fromFleet.has(key) ? `fleet, as of version ${status.number}` : fromFile.has(key) ? path : 'default',
  }));
}

export function settingCells({ key, value, from }: SettingInForce): string[] {
  return [key, JSON.stringify(value), from];
}
