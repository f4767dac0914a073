import { readFileSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { applyEdits, modify, visit } from 'jsonc-parser';
import { encodingOf } from '../../base/encoding.js';
import { InputError, reasonOf } from '../../base/input-error.js';
import { DEFAULT_SETTINGS, type Settings, settingsSchema } from '../../base/settings/schema.js';
import { replaceFile } from './durable.js';
import { JsonFile } from './json-file.js';

export function defaultDataDir(): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'cabpulse');
}

export function settingsPath(dataDir: string, namedPath: string | undefined): string {
  return namedPath ?? join(dataDir, 'config.json');
}

/** A file that was asked for by name must exist; the data folder's `config.json` need not. */
export function loadSettings(dataDir: string, namedPath: string | undefined): Settings {
  const path = settingsPath(dataDir, namedPath);
  const settings = new JsonFile(path, settingsSchema, 1).readBlocking();
  if (!settings && namedPath !== undefined) throw new InputError(path, 'no such file');
  return settings ? withPathsFrom(dirname(path), settings) : DEFAULT_SETTINGS;
}

/** Only that section, so that a slip elsewhere in the file cannot leave a buzzer on. */
export function loadHardwareSettings(dataDir: string, namedPath: string | undefined): Settings['hardware'] {
  const schema = settingsSchema.pick({ version: true, hardware: true }).strip();
  return (new JsonFile(settingsPath(dataDir, namedPath), schema, 1).readBlocking() ?? DEFAULT_SETTINGS)
    .hardware;
}

/** Sets ASCII values by dotted key. The file keeps its comments, its owner and its mode. UTF-16 becomes UTF-8. */
export async function changeSettings(path: string, values: Readonly<Record<string, string>>): Promise<void> {
  try {
    const old = statSync(path, { throwIfNoEntry: false });
    const bytes = old ? readFileSync(path) : Buffer.from('{}\n');
    // An older encoding cannot be told from the others, so its bytes are kept as they are.
    const encoding = encodingOf(bytes);
    const keepsBytes = encoding === 'windows-1252';
    let text = keepsBytes ? bytes.toString('latin1') : new TextDecoder(encoding).decode(bytes);
    refuseRepeatedKeys(text);
    const formattingOptions = { insertSpaces: true, tabSize: 2 };
    for (const [key, value] of Object.entries(values))
      text = applyEdits(text, modify(text, key.split('.'), value, { formattingOptions }));
    const changed = Buffer.from(text, keepsBytes ? 'latin1' : 'utf8');
    await replaceFile(old ? realpathSync(path) : path, changed, old && old.mode & 0o777, old);
  } catch (error) {
    throw new InputError(path, `cannot be written (${reasonOf(error)})`);
  }
}

/** An edit would go to the first of the two, and the reader takes the last. */
function refuseRepeatedKeys(text: string): void {
  const seen = new Set<string>();
  visit(text, {
    onObjectProperty(name, _offset, _length, line, _column, pathOf): void {
      const key = [...pathOf(), name].join('.');
      if (seen.has(key)) throw new Error(`line ${line + 1} gives ${key} a second time; keep one`);
      seen.add(key);
    },
  });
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
