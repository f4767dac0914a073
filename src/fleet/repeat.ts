import { setTimeout } from 'node:timers/promises';
import { reasonOf } from '../base/input-error.js';

/** Runs a task now and again after each pause. A failure is reported and does not stop the repeats. */
export function repeat(
  chore: string,
  pauseMs: number,
  warn: (message: string) => void,
  action: (stop: AbortSignal) => Promise<void>,
): { stop: () => Promise<void> } {
  const stopping = new AbortController();
  const { signal } = stopping;
  const running = (async (): Promise<void> => {
    while (!signal.aborted) {
      await action(signal).catch((error) => warn(`${chore} failed: ${reasonOf(error)}`));
      await setTimeout(pauseMs, null, { signal }).catch(() => null);
    }
  })();
  return {
    stop: () => {
      stopping.abort();
      return running;
    },
  };
}
