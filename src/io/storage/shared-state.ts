import { dirname, join } from 'node:path';
import { InputError } from '../../base/input-error.js';
import { disk, nullIfAbsent } from './disk.js';
import { copiesOf, syncFolder } from './durable.js';
import { DamagedFileError, type JsonFile } from './json-file.js';
import { withLock } from './lock.js';
import { openState } from './state-file.js';

/** A file that the monitor and any number of commands may change at once, without losing a change. */
export class SharedState<Data extends { version: number }> {
  constructor(
    private readonly file: JsonFile<Data>,
    private readonly empty: () => Data,
    private readonly dataDir: string,
    private readonly warn: (message: string) => void,
  ) {}

  /** Differs whenever the file has been written. */
  async revision(): Promise<string> {
    const stats = await disk.stat(this.file.path).catch(() => null);
    return stats ? `${stats.ino} ${stats.mtimeMs} ${stats.size}` : 'absent';
  }

  /** A write replaces the whole file in one step, so reading needs no lock, nor a folder that can be written. */
  async read(): Promise<Data> {
    try {
      return (await this.file.read()) ?? this.empty();
    } catch (error) {
      if (!(error instanceof DamagedFileError)) throw error;
      return this.locked(async () => (await openState(this.file, this.empty(), this.warn)).data);
    }
  }

  /** Applies a change to the latest content. It is on the disk when this resolves; null or a throw writes nothing. */
  update(change: (data: Data) => Data | null | Promise<Data | null>): Promise<void> {
    return this.locked(async () => {
      for (const path of await this.copies()) if (path.endsWith('.tmp')) await disk.rm(path);
      const db = await openState(this.file, this.empty(), this.warn);
      const changed = await change(db.data);
      if (!changed) return;
      db.data = changed;
      await db.write();
    });
  }

  /** Removes the file with its drafts and damaged copies, and says whether there was any. */
  erase(): Promise<boolean> {
    return this.locked(async () => {
      const paths = await this.copies();
      if (await disk.stat(this.file.path).catch(nullIfAbsent)) paths.push(this.file.path);
      for (const path of paths) await disk.rm(path);
      if (paths.length > 0) await syncFolder(dirname(this.file.path));
      return paths.length > 0;
    });
  }

  copies(): Promise<string[]> {
    return copiesOf(this.file.path);
  }

  private async locked<Result>(action: () => Promise<Result>): Promise<Result> {
    try {
      return await withLock(join(this.dataDir, 'lock'), action);
    } catch (error) {
      if (!(error instanceof Error && 'syscall' in error)) throw error;
      throw new InputError(this.file.path, `cannot be written (${error.message})`);
    }
  }
}
