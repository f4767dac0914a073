import { randomBytes } from 'node:crypto';
import { Low } from 'lowdb';
import { disk } from './disk.js';
import { DamagedFileError, type JsonFile } from './json-file.js';

/**
 * Opens state that the unit wrote itself. A damaged file must neither stop the monitor nor be overwritten,
 * so it is set aside and reported, and the state starts empty.
 */
export async function openState<Data extends { version: number }>(
  file: JsonFile<Data>,
  empty: Data,
  warn: (message: string) => void,
): Promise<Low<Data>> {
  const db = new Low(file, empty);
  try {
    await db.read();
  } catch (error) {
    if (!(error instanceof DamagedFileError)) throw error;
    const asidePath = `${file.path}.damaged-${randomBytes(4).toString('hex')}`;
    await disk.rename(file.path, asidePath);
    warn(`${error.message}. The damaged file was set aside as ${asidePath}`);
  }
  return db;
}
