import { beforeEach, expect, it, vi } from 'vitest';
import { Delivery } from '../../../src/unit/uplink/delivery.js';
import { retryDelayMs } from '../../../src/unit/uplink/link.js';
import { Outbox } from '../../../src/unit/uplink/outbox.js';
import { alertMessage } from '../../support/messages.js';
import { scratchDir } from '../../support/scratch.js';

beforeEach(() => {
  vi.useFakeTimers();
  return () => vi.useRealTimers();
});

function start(count: number) {
  const [sent, unaccepted, onOverdue] = [[], [], vi.fn()];
  const outbox = new Outbox(scratchDir(), 'u', 1000, vi.fn());
  const publish = (message, accept) => sent.push(message) + unaccepted.push(accept);
  const delivery = new Delivery({ outbox, publish, confirmedBy: 'fleet', onOverdue, onDrained() {} });
  for (let i = 0; i < count; i++) delivery.add((sequence) => alertMessage('u', sequence));
  const acceptAll = () => {
    while (unaccepted.length > 0) unaccepted.shift()();
  };
  return { delivery, outbox, sent, acceptAll, onOverdue, unaccepted };
}

it('keeps what only the broker has taken, and sends it again only when a fleet server asks', () => {
  const { delivery, outbox, sent, acceptAll, onOverdue } = start(250);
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

it('sends again after a break what the broker had not taken, with its age by a steady clock', () => {
  const { delivery, sent, unaccepted } = start(3);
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
