import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { MARKS_SUFFIX } from '../../base/marks.js';
import { HttpError } from '../../io/web/app.js';
import type { FolderList } from './api.js';

const RECORDING_NAME = /\.(hea|edf|bdf|csv|tsv|txt|xlsx|xlsm|lvm|hrm|rr|rri|ibi|ecg|log|asc)$/i;
const MOST_LISTED = 1000;

/** A page reaches only what lies under `root`, and nothing that is hidden. `path` has slashes. */
function inside(root: string, path: string): string {
  const parts = path.split('/').filter(Boolean);
  if (parts.some((part) => /^\.|[\\\0]/.test(part)))
    throw new HttpError(403, 'That is outside the folder of recordings.');
  return join(root, ...parts);
}

export function recordingInside(root: string, path: string): string {
  if (!RECORDING_NAME.test(path)) throw new HttpError(403, 'That is not the name of a recording.');
  return inside(root, path);
}

export async function listFolder(root: string, path: string): Promise<FolderList> {
  const folder = inside(root, path);
  const entries = await readdir(folder, { withFileTypes: true }).catch(({ code }: NodeJS.ErrnoException) => {
    throw new HttpError(404, `The folder cannot be read (${code}).`);
  });
  const names = new Set(entries.map(({ name }) => name));
  const listed: FolderList['entries'][number][] = [];
  for (const entry of entries.filter(({ name }) => !name.startsWith('.'))) {
    const { name } = entry;
    const kind = entry.isSymbolicLink() ? await stat(join(folder, name)).catch(() => entry) : entry;
    if (kind.isDirectory() || RECORDING_NAME.test(name))
      listed.push({ name, isFolder: kind.isDirectory(), hasMarks: names.has(name + MARKS_SUFFIX) });
  }
  const { compare } = new Intl.Collator('en', { numeric: true });
  listed.sort((a, b) => Number(a.isFolder) - Number(b.isFolder) || compare(a.name, b.name));
  return {
    folder,
    entries: listed.slice(0, MOST_LISTED),
    leftOutCount: Math.max(0, listed.length - MOST_LISTED),
  };
}
