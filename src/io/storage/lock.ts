import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { InputError } from '../../base/input-error.js';
import { makePrivateFolder } from './durable.js';

const LONGEST_WAIT_S = 20;
const LONGEST_PAUSE_MS = 20;

/** Runs `action` while no other process does so for the same folder. */
export async function withLock<Result>(
  lockDir: string,
  action: () => Result | Promise<Result>,
): Promise<Result> {
  const giveUpMs = performance.now() + 1000 * LONGEST_WAIT_S;
  for (;;) {
    const { rivalPid, withdraw } = claim(lockDir);
    try {
      if (rivalPid === null) return await action();
      if (performance.now() > giveUpMs)
        throw new InputError(lockDir, `process ${rivalPid} has held the lock for ${LONGEST_WAIT_S} s`);
    } finally {
      withdraw();
    }
    await setTimeout(Math.random() * LONGEST_PAUSE_MS);
  }
}

/** Takes the lock at once or throws, and keeps it until the returned function is called or the process ends. */
export function holdLock(lockDir: string): () => void {
  const { rivalPid, withdraw } = claim(lockDir);
  if (rivalPid === null) return withdraw;
  withdraw();
  throw new InputError(lockDir, `is held by process ${rivalPid}`);
}

/**
 * Each contender leaves a claim under a name of its own, and may go ahead only if it then sees no other
 * living one. Unlike a single lock file, a dead process's claim can be removed by anyone without a race,
 * and without trusting the wall clock. A claim is an empty file, so it can be made on a full disk.
 */
function claim(lockDir: string): { rivalPid: number | null; withdraw: () => void } {
  const name = `${process.pid}-${lifeOf(process.pid)}-${randomBytes(4).toString('hex')}`;
  makePrivateFolder(lockDir);
  writeFileSync(join(lockDir, name), '');
  const rival = readdirSync(lockDir).find((other) => other !== name && stands(lockDir, other));
  return {
    rivalPid: rival === undefined ? null : Number.parseInt(rival, 10),
    withdraw: () => rmSync(join(lockDir, name), { force: true }),
  };
}

/** Whether a claim's process lives. If not, the claim is removed. */
function stands(lockDir: string, name: string): boolean {
  const [, pid, life] = /^(\d+)-(\w+)-/.exec(name) ?? [];
  if (pid === undefined) return false;
  if (lifeOf(Number(pid)) === life) return true;
  rmSync(join(lockDir, name), { force: true });
  return false;
}

/** Tells a process from a later one with the same id, as after a power cut. Null when there is none. */
export function lifeOf(pid: number): string | null {
  try {
    if (process.platform !== 'linux') return process.kill(pid, 0) ? 'alive' : null;
    // The fields after the command's name, which may hold anything: the state first, the start time 20th.
    const fields = readFileSync(`/proc/${pid}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    if (fields[0] === 'Z') return null;
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1');
    return createHash('sha256').update(`${boot}${fields[19]}`).digest('hex').slice(0, 12);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM' ? 'alive' : null;
  }
}
