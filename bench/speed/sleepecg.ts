import { execFileSync, spawnSync } from 'node:child_process';
import type { AnnotatedEcg } from '../../rig/datasets/mitbih.js';

const TIME_DETECTOR = `
import sys, time, timeit, numpy, sleepecg
samples = numpy.frombuffer(sys.stdin.buffer.read()).copy()
detect = lambda: sleepecg.detect_heartbeats(samples, float(sys.argv[1]), backend="c")
print(1e6 * min(timeit.repeat(detect, timer=time.process_time, number=1, repeat=int(sys.argv[2]))))
`;
/** Otherwise each call gets fresh memory from the kernel, which can add half to sleepecg's time. */
const KEEP_FREED_MEMORY = { MALLOC_MMAP_THRESHOLD_: '1000000000', MALLOC_TRIM_THRESHOLD_: '2000000000' };

export function hasSleepecg(): boolean {
  return spawnSync('python3', ['-c', 'import sleepecg']).status === 0;
}

/** The CPU time of the fastest round, without Python's start. */
export function fastestSleepecgUs({ samples, sampleRateHz }: AnnotatedEcg, roundCount: number): number {
  const args = ['-c', TIME_DETECTOR, String(sampleRateHz), String(roundCount)];
  const env = { ...process.env, ...KEEP_FREED_MEMORY };
  return Number(execFileSync('python3', args, { input: samples, env, encoding: 'utf8' }));
}
