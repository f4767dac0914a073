import { BlockList, createServer, isIPv6, type Server, type Socket } from 'node:net';
import { reasonOf } from '../../../base/input-error.js';
import type { HardwareSettings } from '../../../base/settings/hardware.js';
import type { LiveEcg } from '../live-ecg.js';
import { SenderSession } from './sender-session.js';

const LONGEST_LINE = 65_536;
const SILENT_AFTER_MS = 5000;
const RETRY_MS = 2000;
const MOST_CONNECTIONS = 8;

/** Takes an ECG over TCP from the one configured sender, such as a PC with an NI-DAQ. */
export class StreamSource {
  private readonly server: Server;
  private readonly sockets = new Set<Socket>();
  private current: Socket | null = null;
  private retryTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: HardwareSettings['stream'],
    private readonly ecg: LiveEcg,
    private readonly warn: (message: string) => void,
  ) {
    const { host, port, sender } = settings;
    const allowed = new BlockList();
    allowed.addAddress(sender, familyOf(sender));
    this.server = createServer((socket) => {
      const { remoteAddress = '' } = socket.on('error', () => {});
      if (allowed.check(remoteAddress, familyOf(remoteAddress))) this.serve(socket);
      else this.refuse(socket, `${remoteAddress} is not hardware.stream.sender`);
    });
    this.server.maxConnections = MOST_CONNECTIONS;
    // The address exists only while the cable to the PC is in.
    this.server.on('error', (error) => {
      ecg.fail(`cannot listen on port ${port} of ${host} (${reasonOf(error)})`);
      this.retryTimer = setTimeout(() => this.server.listen(port, host), RETRY_MS);
    });
    this.server.listen(port, host, () => ecg.fail(`waiting for ${sender} to connect to port ${port}`));
  }

  close(): void {
    clearTimeout(this.retryTimer);
    this.server.close();
    this.current = null;
    for (const socket of this.sockets) socket.destroy();
  }

  private serve(socket: Socket): void {
    let session: SenderSession | null = null;
    let unfinished = '';
    const takeLine = (line: string): void => {
      if (line.length > LONGEST_LINE) throw new Error(`a line is longer than ${LONGEST_LINE} characters`);
      if (line.trim() === '') return;
      if (session) {
        session.take(line);
        return;
      }
      session = new SenderSession(line, this.settings.token!, this.ecg);
      // A sender that restarts must not have to wait for its dead connection to time out.
      this.current?.destroy();
      this.current = socket;
      socket.write(reply(null));
    };
    this.sockets.add(socket);
    socket.setTimeout(SILENT_AFTER_MS, () => socket.destroy());
    socket.setEncoding('utf8').on('data', (text: string) => {
      const lines = (unfinished + text).split('\n');
      unfinished = lines.pop()!;
      try {
        for (const line of unfinished.length > LONGEST_LINE ? [...lines, unfinished] : lines) takeLine(line);
      } catch (error) {
        this.refuse(socket.removeAllListeners('data'), reasonOf(error));
      }
    });
    socket.on('close', () => {
      this.sockets.delete(socket);
      if (this.current === socket) this.ecg.fail('the sender has gone; waiting for it to connect again');
    });
  }

  private refuse(socket: Socket, error: string): void {
    this.warn(`stream: refused a sender: ${error}`);
    // Keep reading briefly: closing with unread bytes resets the connection, and the sender would miss the
    // error.
    socket.resume().end(reply(error));
    setTimeout(() => socket.destroy(), RETRY_MS).unref();
    socket.unref();
  }
}

function reply(error: string | null): string {
  return `${JSON.stringify({ version: 1, error })}\n`;
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIPv6(address) ? 'ipv6' : 'ipv4';
}
