import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { scratchDir } from './scratch.js';

const BINARY = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Starts the built binary. It keeps its state in a scratch folder unless `--data-dir` names one. */
export function startCabpulse(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [BINARY, ...args], {
    env: { ...process.env, XDG_STATE_HOME: scratchDir(), ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  return { child, output, result: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export const cabpulse = (...args: string[]) => startCabpulse(args).result;

export const jsonLines = (text: string) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

export async function cabpulseEvents(...args: string[]) {
  const { code, stdout, stderr } = await cabpulse(...args, '--json');
  expect(code, stderr).toBe(0);
  return jsonLines(stdout);
}

export async function cabpulseJson(...args: string[]) {
  const lines = await cabpulseEvents(...args);
  expect(lines).toHaveLength(1);
  return lines[0];
}
