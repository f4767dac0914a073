import { basename, dirname, join, resolve } from 'node:path';
import { disk, nullIfAbsent } from './disk.js';

const PRIVATE = 0o600;

/**
 * After this resolves, fails or loses power, the file holds either all the old text or all the new. A process
 * must not replace one file twice at once.
 */
export async function replaceFile(
  path: string,
  text: string | Buffer,
  mode: number = PRIVATE,
  owner?: { uid: number; gid: number },
): Promise<void> {
  const folder = dirname(path);
  const draftPath = `${path}.${process.pid}.tmp`;
  await makePrivateFolder(folder);
  try {
    await disk.writeFile(draftPath, text, { mode });
    await disk.withFile(draftPath, 'r+', async (draft) => {
      // The umask may have taken away what another user needs.
      if (mode !== PRIVATE) await draft.chmod(mode);
      if (owner) await draft.chown(owner.uid, owner.gid);
      await draft.sync();
    });
    await disk.rename(draftPath, path);
  } catch (error) {
    await disk.rm(draftPath, { force: true });
    throw error;
  }
  await syncFolder(folder);
}

/** Drafts of a file that a killed writer left, and damaged versions that were set aside. */
export async function copiesOf(path: string): Promise<string[]> {
  const folder = dirname(path);
  const prefix = `${basename(path)}.`;
  return ((await disk.readdir(folder).catch(nullIfAbsent)) ?? [])
    .filter((name) => name.startsWith(prefix) && /^(\d+\.tmp|damaged-\w+)$/.test(name.slice(prefix.length)))
    .map((name) => join(folder, name));
}

/** What is stored here is health data. */
export async function makePrivateFolder(path: string): Promise<void> {
  const firstMade = await disk.mkdir(path, { recursive: true, mode: 0o700 });
  if (firstMade === undefined) return;
  for (let made = resolve(path); made.length >= resolve(firstMade).length; made = dirname(made))
    await syncFolder(dirname(made));
}

/** A rename or removal is durable only once its folder is. Windows cannot sync one. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform !== 'win32') await disk.withFile(path, 'r', (folder) => folder.sync());
}
