import { clockText } from '../base/clock-text.js';
import { eraseProgress } from './progress.js';

/** A warning that keeps coming, as from a broker out of reach, is repeated only after this long. */
const REPEAT_AFTER_MS = 600_000;

const lastWarnedMs = new Map<string, number>();
const heldNotes: string[] = [];
const outputClosed = new AbortController();
let copyWarning: ((message: string) => void) | undefined;

// The reader may leave first, as `head` does. That is no fault, and must not take the process down.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return outputClosed.abort();
  warn(`cannot write the output: ${error.message}`);
  process.exitCode = 1;
});
process.stderr.on('error', () => {});
process.on('exit', endOutput);

/** Leaves nothing behind for another command in the same process. */
export function endOutput(exitCode: number): void {
  if (exitCode === 0) flushNotes();
  heldNotes.length = 0;
  lastWarnedMs.clear();
}

export function print(line: string): void {
  flushNotes();
  eraseProgress();
  process.stdout.write(`${line}\n`);
}

/** For output too long to hold. It keeps pace with the reader, and stops if the reader leaves. */
export async function printAll(parts: AsyncIterable<string>): Promise<void> {
  for await (const part of parts) {
    if (outputClosed.signal.aborted) return;
    await new Promise((done) => process.stdout.write(part, done));
  }
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

/** The outcome of a command that changes something, for programs or for people. */
export function report(json: boolean | undefined, outcome: object, sentence: string): void {
  if (json) printJson(outcome);
  else print(printable(sentence));
}

export function printTable(rows: readonly (readonly string[])[]): void {
  const widths: number[] = [];
  for (const row of rows)
    for (const [i, cell] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, cell.length);
  for (const row of rows)
    print(
      printable(
        row
          .map((cell, i) => cell.padEnd(widths[i]!))
          .join('  ')
          .trimEnd(),
      ),
    );
}

export function printAt(timeS: number, topic: string, text: string): void {
  print(`${clockText(timeS)}  ${topic.padEnd(8)}  ${text}`);
}

export function warn(message: string): void {
  const nowMs = performance.now();
  for (const [old, atMs] of lastWarnedMs) if (nowMs - atMs > REPEAT_AFTER_MS) lastWarnedMs.delete(old);
  if (lastWarnedMs.has(message)) return;
  lastWarnedMs.set(message, nowMs);
  eraseProgress();
  process.stderr.write(`cabpulse: ${printable(message)}\n`);
  copyWarning?.(message);
}

export function copyWarningsTo(listener: (message: string) => void): void {
  copyWarning = listener;
}

/** For standard error, ahead of the next result. A command that fails says only why. */
export function note(message: string): void {
  heldNotes.push(message);
}

function flushNotes(): void {
  for (const message of heldNotes.splice(0)) warn(message);
}

/** Fires on Ctrl-C, on a request to terminate, when the terminal goes, or when nobody reads the output any more. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(name, () => stop.abort());
  outputClosed.signal.addEventListener('abort', () => stop.abort());
  return stop.signal;
}

/** Text from users' files must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}
