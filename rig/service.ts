import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';

const POSTGRES_HOME = '/usr/lib/postgresql';
/** Below the ports that the system hands out, so that none is taken while its service restarts. */
const PORTS = { first: 20_000, count: 12_000 };

/** Debian keeps Mosquitto and PostgreSQL off an ordinary user's PATH. */
export function findProgram(name: string): string | undefined {
  const postgresDirs = existsSync(POSTGRES_HOME)
    ? readdirSync(POSTGRES_HOME).map((version) => join(POSTGRES_HOME, version, 'bin'))
    : [];
  return [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', ...postgresDirs]
    .map((dir) => join(dir, name))
    .find(existsSync);
}

export function requireProgram(name: string): string {
  const path = findProgram(name);
  if (!path) throw new Error(`${name} is not installed; .ci/run names the packages`);
  return path;
}

export async function freePort(): Promise<number> {
  const port = PORTS.first + Math.floor(Math.random() * PORTS.count);
  const probe = createServer().listen(port, '127.0.0.1');
  const isFree = await once(probe, 'listening').then(Boolean, () => false);
  await new Promise((done) => probe.close(done));
  return isFree ? port : freePort();
}

/** A program that can be started and killed again and again. */
export class Service {
  /** What it has printed since it last started. */
  log = '';
  private child: ChildProcess | undefined;
  private closed: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly command: readonly string[],
    private readonly readyText: string,
    private readonly options: SpawnOptions & { killSignal?: NodeJS.Signals } = {},
  ) {}

  get pid(): number | undefined {
    return this.child?.pid;
  }

  get isRunning(): boolean {
    return this.child?.exitCode === null && this.child.signalCode === null;
  }

  start(): Promise<this> {
    const child = spawn(this.command[0]!, this.command.slice(1), {
      ...this.options,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const kill = (): boolean => child.kill(this.options.killSignal ?? 'SIGKILL');
    process.setMaxListeners(0).on('exit', kill);
    this.child = child;
    this.log = '';
    this.closed = once(child, 'close').finally(() => process.off('exit', kill));
    return new Promise((resolve, reject) => {
      for (const stream of [child.stdout!, child.stderr!]) {
        stream.setEncoding('utf8').on('data', (text: string) => {
          const wasReady = this.log.includes(this.readyText);
          this.log += text;
          if (!wasReady && this.log.includes(this.readyText)) resolve(this);
        });
      }
      this.closed.then(() => reject(new Error(`${this.command[0]} ended: ${this.log}`)), reject);
    });
  }

  async kill(): Promise<void> {
    this.child?.kill(this.options.killSignal ?? 'SIGKILL');
    await this.closed;
  }
}
