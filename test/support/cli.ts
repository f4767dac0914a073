import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, vi } from 'vitest';
import { program } from './bundle.js';
import { scratchDir } from './scratch.js';

/** Starts the built binary. It keeps its state in a scratch folder unless `--data-dir` names one. */
export function startCabpulse(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [program('main'), ...args], {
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

/** These serve, listen for signals, read standard input, open devices or replace a database, so the process is part of the test. */
const NEEDS_PROCESS =
  /^(-|demo|monitor|doctor|record|strap|console|outputs-off|check-install|fleet( -| backup| restore|$))/;

let isBusy = false;

/** Runs a command to its end. A process is started only where needed, since loading costs more than most commands. */
export async function cabpulse(...args: string[]) {
  if (isBusy || NEEDS_PROCESS.test(args.join(' '))) return startCabpulse(args).result;
  isBusy = true;
  return runHere(args).finally(() => {
    isBusy = false;
  });
}

async function runHere(args: string[]) {
  const { run } = await import('../../dist/cli/program.js');
  const { endOutput } = await import('../../dist/cli/output.js');
  const output = { stdout: '', stderr: '' };
  const exit = new Error('process.exit');
  const spies = [
    ...(['stdout', 'stderr'] as const).map((name) =>
      vi.spyOn(process[name], 'write').mockImplementation((text, done) => {
        output[name] += text;
        done?.();
        return true;
      }),
    ),
    vi.spyOn(process, 'exit').mockImplementation((code) => {
      process.exitCode = code;
      throw exit;
    }),
  ];
  const { env } = process;
  process.env = { ...env, XDG_STATE_HOME: scratchDir() };
  try {
    await run(args).catch((error) => error === exit || Promise.reject(error));
    const code = process.exitCode ?? 0;
    endOutput(code);
    return { code, ...output };
  } finally {
    Object.assign(process, { env, exitCode: undefined });
    for (const spy of spies) spy.mockRestore();
  }
}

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
