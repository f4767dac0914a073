import { execFile } from 'node:child_process';

/** Several tries fit into the time that systemd allows. */
const FEEDS_PER_TIMEOUT = 4;

/**
 * Returns a function to call whenever real work has been done. It tells systemd that the service is ready, and
 * then feeds its watchdog; outside systemd it does nothing. Node has no Unix datagram sockets, hence the program.
 */
export function progressReporter(warn: (message: string) => void): () => void {
  const { NOTIFY_SOCKET, WATCHDOG_USEC } = process.env;
  const gapMs = Number(WATCHDOG_USEC ?? Infinity) / 1000 / FEEDS_PER_TIMEOUT;
  let dueMs = NOTIFY_SOCKET ? 0 : Infinity;
  return () => {
    if (performance.now() < dueMs) return;
    dueMs = performance.now() + gapMs;
    // Without --no-block it waits until systemd has seen whose message this is.
    execFile(
      'systemd-notify',
      ['READY=1', 'WATCHDOG=1'],
      (error) => error && warn(`cannot reach systemd: ${error.message}`),
    );
  };
}

/** The release that the Debian package has rolled back, until the next upgrade. */
export function refusedRelease(): string | undefined {
  return process.env.CABPULSE_REFUSED_RELEASE?.slice(0, 64) || undefined;
}
