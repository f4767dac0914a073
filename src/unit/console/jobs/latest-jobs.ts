import type { Jobs } from './jobs.js';
import { type JobResult, runJob } from './run-job.js';

/** One job of each kind at a time. Pages that ask the same share its answer, and another question replaces it. */
export class LatestJobs {
  private readonly asked = new Map<
    keyof Jobs,
    { question: string; stop: AbortController; result: Promise<unknown> }
  >();
  private isClosed = false;

  /** `revision` stands for whatever else the answer depends on. */
  run<Name extends keyof Jobs>(
    name: Name,
    input: Parameters<Jobs[Name]>[0],
    revision: string = '',
  ): JobResult<Name> {
    const question = JSON.stringify([input, revision]);
    const last = this.asked.get(name);
    if (last?.question === question) return last.result as JobResult<Name>;
    last?.stop.abort();
    const stop = new AbortController();
    if (this.isClosed) stop.abort();
    const result = runJob(name, input, stop.signal);
    this.asked.set(name, { question, stop, result });
    result.catch(() => this.asked.get(name)?.result === result && this.asked.delete(name));
    return result;
  }

  close(): void {
    this.isClosed = true;
    for (const { stop } of this.asked.values()) stop.abort();
  }
}
