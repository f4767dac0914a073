import { existsSync } from 'node:fs';

/** Whether a time server has set the clock since the system started. systemd-timesyncd makes this file. */
export function isClockSet(): boolean {
  return existsSync('/run/systemd/timesync/synchronized');
}
