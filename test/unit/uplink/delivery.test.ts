import { readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { Delivery } from '../../../src/unit/uplink/delivery.js';
import { retryDelayMs } from '../../../src/unit/uplink/link.js';
import { Outbox } from '../../../src/unit/uplink/outbox.js';
import { alertMessage } from '../../support/messages.js';
import { scratchDir } from '../../support/scratch.js';

beforeEach(() => {
  vi.useFakeTimers();
  return () => vi.useRealTimers();
});

async function start(count: number) {
  const [sent, unaccepted, onOverdue] = [[], [], vi.fn()];
  const [dir, warn] = [scratchDir(), vi.fn()];
  const outbox = await Outbox.open(dir, 'u', 1000, warn);
  const publish = (message, accept) => sent.push(message) + unaccepted.push(accept);
  const delivery = new Delivery({ outbox, publish, confirmedBy: 'fleet', onOverdue, onDrained() {} });
  for (let i = 0; i < count; i++) delivery.add((sequence) => alertMessage('u', sequence));
  await outbox.saved();
  onTestFinished(() => outbox.close());
  const acceptAll = () => {
    while (unaccepted.length > 0) unaccepted.shift()();
  };
  return { delivery, outbox, sent, acceptAll, onOverdue, unaccepted, dir, warn };
}

/** Adds a message, and returns while the disk is syncing it. */
async function startSyncing() {
  const started = await start(0);
  const journal = join(started.dir, 'outbox', 'u.jsonl');
  const file = await open(journal);
  await file.close();
  let finish = () => {};
  const datasync = vi.spyOn(Object.getPrototypeOf(file), 'datasync');
  datasync.mockImplementationOnce(() => new Promise((done) => (finish = done)));
  onTestFinished(() => {
    finish();
    datasync.mockRestore();
  });
  started.delivery.start();
  const message = started.delivery.add((sequence) => alertMessage('u', sequence));
  let isSaved = false;
  const saved = started.outbox.saved().then(() => (isSaved = true));
  while (!isSaved && datasync.mock.calls.length === 0) await open(journal).then((again) => again.close());
  expect(readFileSync(journal, 'utf8')).toContain('"a-1"');
  return { ...started, message, saved, finish };
}

it('sends a message only once the disk has synced it', async () => {
  const { delivery, sent, message, saved, finish, warn } = await startSyncing();
  delivery.repeat(message);
  delivery.resend();
  expect(sent).toEqual([]);
  finish();
  await saved;
  expect([sent, warn.mock.calls]).toMatchObject([[message], []]);
});

it('takes a stalled disk for a failed one until it answers, and says so before it sends', async () => {
  const { outbox, sent, message, finish, warn } = await startSyncing();
  vi.advanceTimersByTime(2000);
  expect([sent, outbox.isOnDisk]).toEqual([[], false]);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('the disk has stalled'));
  await vi.advanceTimersByTimeAsync(0);
  expect(sent).toMatchObject([message]);
  finish();
  await outbox.saved();
  expect(outbox.isOnDisk).toBe(true);
});

it('keeps what only the broker has taken, and sends it again only when a fleet server asks', async () => {
  const { delivery, outbox, sent, acceptAll, onOverdue } = await start(250);
  delivery.start();
  acceptAll();
  vi.advanceTimersByTime(3_600_000);
  expect([sent.length, outbox.waiting.size, onOverdue.mock.calls.length]).toEqual([250, 250, 1]);
  delivery.resend();
  acceptAll();
  expect(sent).toHaveLength(350);
  delivery.confirm(sent.slice(0, 10));
  expect([sent.at(-1).sequence, outbox.waiting.size]).toEqual([110, 240]);
});

it('sends again after a break what the broker had not taken, with its age by a steady clock', async () => {
  const { delivery, sent, unaccepted } = await start(3);
  delivery.start();
  unaccepted[0]();
  delivery.stop();
  vi.advanceTimersByTime(90_000);
  vi.setSystemTime(0);
  delivery.start();
  expect(sent.slice(3)).toMatchObject([{ sequence: 2, ageS: 90 }, { sequence: 3 }]);
  expect(delivery.overdueCount).toBe(1);
});

it('waits twice as long after each failure, up to half a minute, and not all units alike', () => {
  for (const [failures, longestMs] of [
    [0, 500],
    [3, 4000],
    [2000, 30_000],
  ]) {
    const delaysMs = Array.from({ length: 50 }, () => retryDelayMs(failures));
    expect(delaysMs.filter((ms) => ms < longestMs / 2 || ms > longestMs)).toEqual([]);
    expect(new Set(delaysMs).size).toBeGreaterThan(40);
  }
});
