import { type AddressInfo, isIPv6, type Server } from 'node:net';
import { InputError, reasonOf } from '../../base/input-error.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Awaits a server's start and returns its URL, with the port that the system chose if it was 0. */
export async function urlOnceListening(
  server: Server,
  listening: Promise<unknown>,
  { scheme, host, port, portFlag }: Address & { scheme: string; portFlag: string },
): Promise<string> {
  try {
    await listening;
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = isTaken
      ? `is in use; choose another with ${portFlag}`
      : `cannot be listened on (${reasonOf(error)})`;
    throw new InputError(`port ${port} of ${host}`, cause);
  }
  return `${scheme}://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}
