import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { Outbox } from '../../src/uplink/outbox.js';
import { scratchDir, scratchFile } from '../support/scratch.js';

const alert = (level: string) => (sequence: number) => ({
  version: 1,
  type: 'alert',
  unit: 'u',
  sequence,
  id: `a-${sequence}`,
  timeS: 1,
  clockTime: '2026-01-01T00:00:00.000Z',
  kind: 'stress',
  level,
});
const sequences = (outbox: Outbox) => outbox.waiting.map((message) => message.sequence);

it('keeps its messages and its numbering across a restart', () => {
  const dir = scratchDir();
  const before = new Outbox(dir, 'u', 10, vi.fn());
  for (let i = 0; i < 3; i++) before.add(alert('warning'));
  before.remove(1);
  before.remove(3);
  const after = new Outbox(dir, 'u', 10, vi.fn());
  after.add(alert('warning'));
  expect(sequences(after)).toEqual([2, 4]);
});

it('gives up notices first when full, then the oldest, and says so', () => {
  const warn = vi.fn();
  const outbox = new Outbox(scratchDir(), 'u', 2, warn);
  for (const level of ['warning', 'notice', 'critical']) outbox.add(alert(level));
  expect(sequences(outbox)).toEqual([1, 3]);
  outbox.add(alert('warning'));
  expect(sequences(outbox)).toEqual([3, 4]);
  expect(warn).toHaveBeenLastCalledWith('the outbox is full: dropped message 1, 2 in all');
});

it('goes on in memory when it cannot write', () => {
  const warn = vi.fn();
  const outbox = new Outbox(scratchFile('not-a-folder', 'x'), 'u', 10, warn);
  outbox.add(alert('warning'));
  expect(sequences(outbox)).toEqual([1]);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('would not survive a restart'));
});

it('sets a damaged file aside and reports it', () => {
  const dir = scratchDir();
  new Outbox(dir, 'u', 10, vi.fn()).add(alert('warning'));
  writeFileSync(join(dir, 'outbox', 'u.json'), '{"version":1,"wai');
  const warn = vi.fn();
  new Outbox(dir, 'u', 10, warn).add(alert('warning'));
  const aside = readdirSync(join(dir, 'outbox')).find((name) => name.includes('damaged'))!;
  expect(readFileSync(join(dir, 'outbox', aside), 'utf8')).toBe('{"version":1,"wai');
  expect(warn).toHaveBeenCalledWith(expect.stringContaining(aside));
});
