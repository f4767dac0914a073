import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

const PRIVATE = 0o600;

/** After this returns, fails or loses power, the file holds either all the old text or all the new. */
export function replaceFile(
  path: string,
  text: string | Buffer,
  mode: number = PRIVATE,
  owner?: { uid: number; gid: number },
): void {
  const folder = dirname(path);
  const draftPath = `${path}.${process.pid}.tmp`;
  makePrivateFolder(folder);
  try {
    writeFileSync(draftPath, text, { mode });
    // The umask may have taken away what another user needs.
    if (mode !== PRIVATE) chmodSync(draftPath, mode);
    if (owner) chownSync(draftPath, owner.uid, owner.gid);
    sync(draftPath, 'r+');
    renameSync(draftPath, path);
  } finally {
    rmSync(draftPath, { force: true });
  }
  syncFolder(folder);
}

/** Drafts of a file that a killed writer left, and damaged versions that were set aside. */
export function copiesOf(path: string): string[] {
  const folder = dirname(path);
  const prefix = `${basename(path)}.`;
  if (!existsSync(folder)) return [];
  return readdirSync(folder)
    .filter((name) => name.startsWith(prefix) && /^(\d+\.tmp|damaged-\w+)$/.test(name.slice(prefix.length)))
    .map((name) => join(folder, name));
}

/** What is stored here is health data. */
export function makePrivateFolder(path: string): void {
  const firstMade = mkdirSync(path, { recursive: true, mode: 0o700 });
  if (firstMade === undefined) return;
  for (let made = resolve(path); made.length >= resolve(firstMade).length; made = dirname(made))
    syncFolder(dirname(made));
}

/** A rename or removal is durable only once its folder is. Windows cannot sync one. */
export function syncFolder(path: string): void {
  if (process.platform !== 'win32') sync(path, 'r');
}

function sync(path: string, flags: string): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
