import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { CaseStore } from '../../../src/io/storage/case-store.js';
import { program } from '../../support/bundle.js';
import { windowCase } from '../../support/cases.js';
import { scratchDir } from '../../support/scratch.js';

function startWriter(dir: string, name: string, shellPrefix = '') {
  const args = [process.execPath, program('case-writer'), dir, JSON.stringify(windowCase(name))];
  const child = spawn('sh', ['-c', `${shellPrefix} exec "$@"`, 'sh', ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].on('data', (text) => {
      output[stream] += text;
    });
  }
  const ended = once(child, 'close').then(() => ({
    confirmedIds: output.stdout.split('\n').slice(0, -1),
    stderr: output.stderr,
  }));
  return { child, ended };
}

async function storedIds(dir: string) {
  const warn = vi.fn();
  const { own } = await new CaseStore(dir, warn, { version: 1, cases: [] }).read();
  expect(warn).not.toHaveBeenCalled();
  return own.map((known) => known.id);
}

it('holds every confirmed change after 200 kills in the middle of a write, with three writers at once', async () => {
  const dir = scratchDir();
  const confirmedIds = [];
  let killCount = 0;
  let draftsLeft = 0;
  const writeAndDie = async () => {
    while (killCount < 200) {
      const kill = killCount++;
      const { child, ended } = startWriter(dir, `writer${kill}`);
      // Each touch of its draft is a moment inside a write. The count picks a different one each time.
      const draft = `cases.json.${child.pid}.tmp`;
      let touchesLeft = 1 + (kill % 7);
      const watcher = watch(dir, (_, name) => name === draft && --touchesLeft === 0 && child.kill('SIGKILL'));
      const result = await ended;
      watcher.close();
      if (existsSync(join(dir, draft))) draftsLeft++;
      expect([child.signalCode, result.stderr]).toEqual(['SIGKILL', '']);
      confirmedIds.push(...result.confirmedIds);
      const stored = new Set(await storedIds(dir));
      expect(result.confirmedIds.filter((id) => !stored.has(id))).toEqual([]);
    }
  };
  await Promise.all([writeAndDie(), writeAndDie(), writeAndDie()]);
  expect(await storedIds(dir)).toEqual(expect.arrayContaining(confirmedIds));
  expect(confirmedIds.length).toBeGreaterThan(50);
  expect(draftsLeft).toBeGreaterThan(0);

  await new CaseStore(dir, vi.fn()).add([windowCase('last')]);
  expect([readdirSync(dir).sort(), readdirSync(join(dir, 'lock'))]).toEqual([['cases.json', 'lock'], []]);
}, 400_000);

it('holds every confirmed change when a write runs out of room halfway', async () => {
  const dir = scratchDir();
  const { confirmedIds, stderr } = await startWriter(dir, 'writer', 'ulimit -f 8;').ended;
  expect(stderr).toMatch(/cases\.json: cannot be written \(EFBIG/);
  expect(confirmedIds.length).toBeGreaterThan(5);
  expect(await storedIds(dir)).toEqual(confirmedIds);
  expect(readdirSync(dir).sort()).toEqual(['cases.json', 'lock']);
});

it('is not kept out by a lock from before a power cut, whose process id is in use again', async () => {
  const dir = scratchDir();
  mkdirSync(join(dir, 'lock'));
  writeFileSync(join(dir, 'lock', `${process.pid}-0123456789ab-cafe`), '');
  await new CaseStore(dir, vi.fn()).add([windowCase('a')]);
  expect(await storedIds(dir)).toEqual(['a']);
});
