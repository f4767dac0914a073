import { existsSync } from 'node:fs';

/** A fast replay asks thousands of times a second. */
const FRESH_MS = 100;
let last = { atMs: -Infinity, isSet: false };

/** Whether a time server has set the clock since the system started. systemd-timesyncd makes this file. */
export function isClockSet(): boolean {
  const atMs = performance.now();
  if (atMs - last.atMs > FRESH_MS) last = { atMs, isSet: existsSync('/run/systemd/timesync/synchronized') };
  return last.isSet;
}
