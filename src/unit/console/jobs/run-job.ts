import { fork } from 'node:child_process';
import { packageFile } from '../../../base/package-file.js';
import { HttpError } from '../../../io/web/app.js';
import { JOB_LIMITS } from '../api.js';
import type { Jobs } from './jobs.js';

export type JobResult<Name extends keyof Jobs> = Promise<Awaited<ReturnType<Jobs[Name]>>>;

export type JobMessage = { share: number } | { result: unknown } | { error: string };

/** Runs a job in a process of its own, which `stop` ends at once. */
export function runJob<Name extends keyof Jobs>(
  name: Name,
  input: Parameters<Jobs[Name]>[0],
  stop: AbortSignal,
  onProgress?: (share: number) => void,
): JobResult<Name> {
  const child = fork(
    packageFile('dist/unit/console/jobs/process.js'),
    input.hasMonitor ? ['beside-monitor'] : [],
    {
      execArgv: [`--max-old-space-size=${JOB_LIMITS.heapMegabytes}`],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      signal: stop,
      timeout: 60_000 * JOB_LIMITS.minutes,
      killSignal: 'SIGKILL',
    },
  );
  return new Promise<never>((resolve, reject) => {
    const fail = (words: string): void =>
      reject(new HttpError(422, stop.aborted ? 'Another request took its place.' : words));
    child.on('message', (message: JobMessage) => {
      if ('share' in message) onProgress?.(message.share);
      else if ('result' in message) resolve(message.result as never);
      else fail(message.error);
    });
    child.on('error', ({ message }) => fail(`It could not run: ${message}`));
    child.on('close', () =>
      fail(
        `It needs more than ${JOB_LIMITS.heapMegabytes} MB or ${JOB_LIMITS.minutes} minutes. Use the command line on a larger computer.`,
      ),
    );
    child.send({ name, input });
  }).finally(() => child.kill('SIGKILL'));
}
