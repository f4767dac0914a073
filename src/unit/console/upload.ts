import { randomBytes } from 'node:crypto';
import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { type Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { reasonOf } from '../../base/input-error.js';
import { disk } from '../../io/storage/disk.js';
import { lifeOf } from '../../io/storage/lock.js';
import { HttpError } from '../../io/web/app.js';
import { UPLOAD_LIMITS, type UploadNow } from './api.js';
import { runJob } from './jobs/run-job.js';
import type { Source } from './jobs/study-jobs.js';
import { OpenStudy } from './open-study.js';

const FOLDER_PREFIX = 'cabpulse-upload-';
/** Keeps the names that arrive apart from those of the jobs' own files. */
const RECEIVED = 'received';
const MOST_RECEIVING_MS = 300_000;

type Setup = Omit<Source, 'path' | 'folder'>;

/** Deletes what a monitor that was killed has left in the temporary folder. */
export async function sweepUploads(): Promise<void> {
  for (const name of await readdir(tmpdir()).catch(() => [])) {
    if (
      name.startsWith(FOLDER_PREFIX) &&
      lifeOf(Number.parseInt(name.slice(FOLDER_PREFIX.length), 10)) === null
    )
      await rm(join(tmpdir(), name), { recursive: true, force: true }).catch(() => null);
  }
}

/** File by file, since `rm` would start on all at once and take every thread of a stalled disk. */
async function removeFolder(folder: string): Promise<void> {
  for (const name of [...(await disk.readdir(folder, { recursive: true })).reverse(), ''])
    await disk.rm(join(folder, name), { recursive: true, force: true, maxRetries: 2 });
}

/** One recording, from the arrival of its files until it is closed. Then they go, with all that was made of them. */
export class Upload {
  readonly id: string = randomBytes(8).toString('hex');
  now: UploadNow = { id: this.id, phase: 'receiving' };
  study: OpenStudy | null = null;
  private readonly folder = mkdtemp(join(tmpdir(), `${FOLDER_PREFIX}${process.pid}-`));
  private readonly names = new Set<string>();
  private readonly stop = new AbortController();
  private readonly expiry = setTimeout(
    () => this.fail('The recording did not arrive within five minutes.'),
    MOST_RECEIVING_MS,
  ).unref();
  private byteCount = 0;

  constructor() {
    // Whoever next needs the folder hears of its failure.
    this.folder.catch(() => null);
  }

  /** `byteCount` is the request's stated length, to which HTTP holds the body. */
  async receive(name: string, body: Readable, byteCount: number): Promise<void> {
    if (this.now.phase !== 'receiving' || this.names.has(name))
      throw new HttpError(409, `${name} has been sent already.`);
    const { megabytes, files } = UPLOAD_LIMITS;
    if (this.names.size >= files || this.byteCount + byteCount > megabytes * 1e6)
      throw new HttpError(413, `A recording may have up to ${files} files and ${megabytes} MB.`);
    this.names.add(name);
    this.byteCount += byteCount;
    try {
      const folder = join(await this.folder, RECEIVED);
      const path = join(folder, name);
      await disk.mkdir(folder).catch(() => null);
      await disk.writeFile(path, '');
      const file = new Writable({
        write: (chunk, _, done) => disk.appendFile(path, chunk).then(() => done(), done),
      });
      await pipeline(body, file, { signal: this.stop.signal });
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      const words = syscall ? `${name} could not be stored (${code}).` : `${name} did not arrive.`;
      await this.fail(words);
      throw new HttpError(507, words);
    }
  }

  /** Reads one of the files that were sent. Returns at once, and `now` tells how it goes. */
  openReceived(name: string, setup: Setup): void {
    if (this.now.phase !== 'receiving' || !this.names.has(name))
      throw new HttpError(409, `Send ${name} first.`);
    const options = { ...setup.options, staysInFolder: true };
    void this.open((folder) => join(folder, RECEIVED, name), { ...setup, options }, false);
  }

  /** The same for a recording on this computer, which is read where it lies. */
  openLocal(path: string, setup: Setup): void {
    void this.open(() => path, setup, true);
  }

  async discard(): Promise<void> {
    clearTimeout(this.expiry);
    this.stop.abort();
    this.study?.close();
    await this.folder.then(removeFolder).catch(() => null);
  }

  private async open(pathIn: (folder: string) => string, setup: Setup, isLocal: boolean): Promise<void> {
    clearTimeout(this.expiry);
    const { id } = this;
    const onProgress = (share: number): void => {
      this.now = { id, phase: 'analysing', share };
    };
    onProgress(0);
    let path = '';
    try {
      const folder = await this.folder;
      path = pathIn(folder);
      const source = { ...setup, path, folder };
      this.study = new OpenStudy(source, await runJob('open', source, this.stop.signal, onProgress), isLocal);
      this.now = { id, phase: 'done' };
    } catch (error) {
      await this.fail(reasonOf(error).replaceAll(dirname(path) + sep, ''));
    }
  }

  private async fail(error: string): Promise<void> {
    await this.discard();
    this.now = { id: this.id, phase: 'failed', error };
  }
}
