import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { AnnotatedEcg } from '../../rig/datasets/mitbih.js';

const TIME_DETECTOR = `
import sys, time, timeit, numpy, sleepecg
for line in sys.stdin.buffer:
    size, rate, rounds = map(int, line.split())
    samples = numpy.frombuffer(sys.stdin.buffer.read(size)).copy()
    detect = lambda: sleepecg.detect_heartbeats(samples, rate, backend="c")
    print(1e6 * min(timeit.repeat(detect, timer=time.process_time, number=1, repeat=rounds)), flush=True)
`;
/** Otherwise each call gets fresh memory from the kernel, which can add half to sleepecg's time. */
const KEEP_FREED_MEMORY = { MALLOC_MMAP_THRESHOLD_: '1000000000', MALLOC_TRIM_THRESHOLD_: '2000000000' };

export interface Sleepecg {
  /** The CPU time of the fastest round. */
  fastestUs(record: AnnotatedEcg, roundCount: number): Promise<number>;
  stop(): void;
}

/** One Python serves all records: after each fork, this process would pay a page fault for all that it writes. */
export function startSleepecg(): Sleepecg | null {
  if (spawnSync('python3', ['-c', 'import sleepecg']).status !== 0) return null;
  const { stdin, stdout } = spawn('python3', ['-c', TIME_DETECTOR], {
    env: { ...process.env, ...KEEP_FREED_MEMORY },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface(stdout)[Symbol.asyncIterator]();
  return {
    async fastestUs({ samples, sampleRateHz }, roundCount) {
      stdin.write(`${samples.byteLength} ${sampleRateHz} ${roundCount}\n`);
      stdin.write(new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength));
      return Number((await lines.next()).value);
    },
    stop: () => stdin.end(),
  };
}
