import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { HardwareSettings } from '../../base/settings/hardware.js';
import { MachineBus, type MachineSignals, PGNS, parseFrame } from '../../io/recordings/j1939.js';

const RETRY_MS = 2000;

/** Listens to the machine's bus through `candump`, which cannot send. */
export class CanListener {
  /** Why `candump` is not running. */
  problem: string | null = null;
  private readonly bus: MachineBus;
  private child: ChildProcess | null = null;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: NonNullable<HardwareSettings['can']>,
    private readonly warn: (message: string) => void,
  ) {
    this.bus = new MachineBus(settings.mostIdleRpm);
    this.start();
  }

  get signals(): MachineSignals {
    return this.bus.signalsAt(performance.now() / 1000);
  }

  get isWorking(): boolean | undefined {
    return this.bus.isWorkingAt(performance.now() / 1000);
  }

  close(): void {
    clearTimeout(this.timer);
    this.child?.removeAllListeners('close').kill();
  }

  private start(): void {
    // The kernel drops all other frames, of which a machine sends a thousand a second.
    const filters = Object.values(PGNS).map((pgn) => `${(pgn << 8).toString(16).padStart(8, '0')}:03ffff00`);
    const child = spawn('candump', ['-L', [this.settings.interface, ...filters].join()], {
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    this.child = child;
    let cause = 'candump has stopped';
    child.stderr.on('data', (text: Buffer) => {
      cause = `${this.settings.interface}: ${text.toString().trim().split('\n')[0]}; is the interface up?`;
    });
    child.on('error', () => {
      cause = 'candump does not start; install the package can-utils';
    });
    child.on('close', () => {
      if (cause !== this.problem) this.warn(`machine bus: ${cause}`);
      this.problem = cause;
      this.timer = setTimeout(() => this.start(), RETRY_MS);
    });
    createInterface({ input: child.stdout }).on('line', (line) => {
      const frame = parseFrame(line);
      // The frame's own time is the wall clock's, which can jump.
      if (frame) this.bus.take(frame, performance.now() / 1000);
      this.problem = null;
    });
  }
}
