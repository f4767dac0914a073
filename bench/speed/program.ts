import { spawnSync } from 'node:child_process';

export const MAIN = 'dist/cli/main.js';

/** Memory is Linux's high-water mark. `maxRSS` would not do: a child inherits it from the benchmark itself. */
const REPORT_USAGE = `data:text/javascript,import { readFileSync } from 'node:fs';
  process.on('exit', () => {
    const { user, system } = process.cpuUsage();
    console.error('CPU:', user + system, readFileSync('/proc/self/status', 'utf8'));
  });`;

/** Each measure's name, with its unit, and its value. Less is better. */
export type Figures = Record<string, number>;

export interface Usage {
  readonly elapsedS: number;
  /** Of all threads, the compiler's and the garbage collector's too. */
  readonly cpuS: number;
  readonly peakMb: number;
}

/** Runs a built program to its end, as users do: start-up, file reading and output included. */
export function measureRun(main: string, args: readonly string[]): Usage {
  const startMs = performance.now();
  const { status, stderr } = spawnSync(process.execPath, ['--import', REPORT_USAGE, main, ...args], {
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  return {
    elapsedS: (performance.now() - startMs) / 1000,
    cpuS: Number(/CPU: (\d+)/.exec(stderr)![1]) / 1e6,
    peakMb: peakMbIn(stderr),
  };
}

/** Takes the text of `/proc/PID/status`. */
export function peakMbIn(status: string): number {
  return (Number(/VmHWM:\s*(\d+)/.exec(status)![1]) * 1024) / 1e6;
}
