import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../base/input-error.js';
import { DEFAULT_SETTINGS, type Settings, settingsSchema } from '../../base/settings/schema.js';
import { JsonFile } from './json-file.js';

export function defaultDataDir(): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'cabpulse');
}

/** A file that was asked for by name must exist; the data folder's `config.json` need not. */
export function loadSettings(dataDir: string, namedPath: string | undefined): Settings {
  const path = namedPath ?? join(dataDir, 'config.json');
  const settings = new JsonFile(path, settingsSchema, 1).read();
  if (!settings && namedPath !== undefined) throw new InputError(path, 'no such file');
  return settings ? withPathsFrom(dirname(path), settings) : DEFAULT_SETTINGS;
}

/** Only that section, so that a slip elsewhere in the file cannot leave a buzzer on. */
export function loadHardwareSettings(dataDir: string, namedPath: string | undefined): Settings['hardware'] {
  const schema = settingsSchema.pick({ version: true, hardware: true }).strip();
  return (new JsonFile(namedPath ?? join(dataDir, 'config.json'), schema, 1).read() ?? DEFAULT_SETTINGS)
    .hardware;
}

/** A service has no working folder that its user knows of, so a relative path starts at the settings file. */
function withPathsFrom<Part extends object>(folder: string, part: Part): Part {
  const entries = Object.entries(part).map(([key, value]: [string, unknown]) => {
    if (typeof value === 'string' && /File$|^folder$/.test(key)) return [key, resolve(folder, value)];
    const isSection = typeof value === 'object' && value !== null && !Array.isArray(value);
    return [key, isSection ? withPathsFrom(folder, value) : value];
  });
  return Object.fromEntries(entries);
}
