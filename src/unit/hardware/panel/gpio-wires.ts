import { setTimeout } from 'node:timers/promises';
import { reasonOf } from '../../../base/input-error.js';
import { fittedPins, type HardwareSettings } from '../../../base/settings/hardware.js';
import { type OpenPin, type Pin, pinOpener } from '../gpio.js';
import type { OnSwitches, PanelWires } from './panel.js';
import { type Levels, OUTPUTS } from './patterns.js';

const POLL_MS = 20;
const RETRY_MS = 2000;

type PinName = keyof HardwareSettings['gpio'];
const SWITCHES: readonly PinName[] = ['button', 'ignition', 'seat'];

/** A panel on the Pi's own pins. Its switches close to ground. */
export class GpioWires implements PanelWires {
  problem: string | null = 'the pins are not open yet';
  private readonly pins = new Map<PinName, Pin>();
  private readonly written = new Map<PinName, boolean>();
  private readonly stopping = new AbortController();
  private readonly running: Promise<void>;
  private onSwitches: OnSwitches | undefined;

  constructor(
    private readonly settings: HardwareSettings,
    private readonly warn: (message: string) => void,
  ) {
    this.running = this.run(pinOpener('hardware.panel'));
  }

  get canSound(): boolean {
    return this.pins.has('buzzer');
  }

  watch(onSwitches: OnSwitches): void {
    this.onSwitches = onSwitches;
  }

  write(levels: Levels): void {
    for (const output of OUTPUTS) {
      const pin = this.pins.get(output);
      if (!pin || this.written.get(output) === levels[output]) continue;
      try {
        pin.writeSync(levels[output] ? 1 : 0);
        this.written.set(output, levels[output]);
      } catch (error) {
        this.fail(error);
        this.pins.delete(output);
      }
    }
  }

  /** The outputs stay exported and low. If they were released, only a weak pull-down would keep them off. */
  close(): Promise<void> {
    this.stopping.abort();
    return this.running;
  }

  private async run(openPin: OpenPin): Promise<void> {
    const { signal } = this.stopping;
    const isClosed = (name: PinName): boolean => this.pins.get(name)?.readSync() === 0;
    for (let retryAtMs = 0; !signal.aborted; await setTimeout(POLL_MS)) {
      if (this.problem !== null && performance.now() >= retryAtMs) {
        await this.openMissing(openPin);
        retryAtMs = performance.now() + RETRY_MS;
      }
      try {
        this.onSwitches?.(
          {
            button: isClosed('button'),
            ignition: !this.pins.has('ignition') || isClosed('ignition'),
            seat: this.pins.has('seat') ? isClosed('seat') : undefined,
          },
          POLL_MS,
        );
      } catch (error) {
        this.fail(error);
        for (const name of SWITCHES) this.pins.delete(name);
      }
    }
  }

  /** If one pin fails, the others are still opened. */
  private async openMissing(openPin: OpenPin): Promise<void> {
    const wanted = fittedPins(this.settings);
    for (const name of wanted.filter((known) => !this.pins.has(known))) {
      const isSwitch = SWITCHES.includes(name);
      this.written.delete(name);
      await openPin(this.settings.gpio[name], isSwitch ? 'in' : 'low').then(
        (pin) => this.pins.set(name, pin),
        (error) => this.fail(error),
      );
    }
    if (this.pins.size === wanted.length) this.problem = null;
  }

  private fail(error: unknown): void {
    this.problem = reasonOf(error);
    this.warn(`panel: ${this.problem}`);
  }
}

/** A pin keeps its level when a process dies, so the service manager runs this after every stop. */
export async function switchOutputsOff(settings: HardwareSettings): Promise<void> {
  const openPin = pinOpener('hardware.panel');
  const outputs = OUTPUTS.filter((name) => fittedPins(settings).includes(name));
  const outcomes = await Promise.allSettled(
    outputs.map(async (name) => (await openPin(settings.gpio[name], 'low')).writeSync(0)),
  );
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}
