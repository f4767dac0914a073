import { writeFileSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { InputError, reasonOf } from '../../../base/input-error.js';
import type { Jobs } from './jobs.js';
import type { JobMessage } from './run-job.js';

// The process of one job.

/** It gets only the time that the monitor leaves, and is the first to go when memory runs out. */
function yieldToMonitor(): void {
  for (const yielding of [
    () => setPriority(constants.priority.PRIORITY_LOW),
    () => writeFileSync('/proc/self/oom_score_adj', '1000'),
  ]) {
    try {
      yielding();
    } catch {
      // Not every system offers it.
    }
  }
}

if (process.argv[2] === 'beside-monitor') yieldToMonitor();

const send = (message: JobMessage): void => void process.send!(message);

process.on('disconnect', () => process.exit());
process.once('message', async ({ name, input }: { name: keyof Jobs; input: never }) => {
  let sentShare = 0;
  const onProgress = (share: number): void => {
    if (share < sentShare + 0.01) return;
    sentShare = share;
    send({ share });
  };
  try {
    const { JOBS } = await import('./jobs.js');
    send({ result: await JOBS[name](input, onProgress) });
  } catch (error) {
    send({ error: error instanceof InputError ? error.message : `It failed: ${reasonOf(error)}` });
  }
});
