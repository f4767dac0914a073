import { setImmediate, setTimeout } from 'node:timers/promises';

/** At full speed, sockets and signals still get a turn this often. */
const LONGEST_BUSY_MS = 20;
/** After a longer hold-up, such as a question to the driver, the pace resumes and does not catch up. */
const LONGEST_CAUGHT_UP_MS = 250;

/** Holds back a signal that is not live, so that it passes at `speed` times real time. */
export async function* pace<Item extends { timeS: number }>(
  items: AsyncIterable<Item>,
  speed: number,
  stop: AbortSignal | undefined,
): AsyncGenerator<Item> {
  let startMs = performance.now();
  let restedMs = startMs;
  let lastS = 0;
  for await (const item of items) {
    const nowMs = performance.now();
    const dueMs = (1000 * item.timeS) / speed;
    // Each run in a recording counts its time from zero.
    if (item.timeS < lastS) startMs = nowMs;
    lastS = item.timeS;
    startMs = Math.max(startMs, nowMs - dueMs - LONGEST_CAUGHT_UP_MS);
    const waitMs = startMs + dueMs - nowMs;
    if (waitMs >= 1 || nowMs - restedMs > LONGEST_BUSY_MS) {
      await (waitMs >= 1 ? setTimeout(waitMs, null, { signal: stop }).catch(() => null) : setImmediate());
      restedMs = performance.now();
    }
    if (stop?.aborted) return;
    yield item;
  }
}
