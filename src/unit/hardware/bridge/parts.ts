import { EventEmitter } from 'node:events';
import { hardwarePackage } from '../packages.js';
import type { Switches } from '../panel/panel.js';
import { type Levels, LIGHTS } from '../panel/patterns.js';
import { START_SYSEX, VOLTS_PER_COUNT } from './frames.js';

/** Fixed in the firmware. */
const PINS = {
  button: 2,
  ignition: 3,
  status: 4,
  alert: 5,
  sensor: 6,
  dispatch: 7,
  buzzer: 8,
  relay: 9,
  seat: 12,
};
export const SLOW_CHANNELS = { temperature: 1, skinConductance: 2, breathing: 3 };
export type SlowSensor = keyof typeof SLOW_CHANNELS;

/** The version and the firmware's name, which Firmata waits to hear. */
const GREETING = Uint8Array.of(0xf9, 0xf0, 0x79, 0xf7);
const ANALOG_INPUT_COUNT = 6;
const PIN_COUNT = 20;

/** What is used of firmata-io and johnny-five, which bring no types. */
interface Firmata {
  readonly isReady: boolean;
  readonly pins: readonly { supportedModes: readonly number[] }[];
  readonly analogPins: readonly number[];
  readonly reportVersionTimeoutId: NodeJS.Timeout;
  reportDigitalPin(pin: number, on: 1): void;
  reportAnalogPin(channel: number, on: 1): void;
}
interface Five {
  Board: new (options: object) => EventEmitter;
  Led: new (options: object) => { on(): void; off(): void };
  Relay: new (options: object) => { close(): void; open(): void };
  Button: new (options: object) => EventEmitter & { readonly isDown: boolean };
  Sensor: new (options: object) => { readonly raw: number | null; disable(): void };
}

interface Components {
  readonly set: ReadonlyMap<keyof Levels, (isOn: boolean) => void>;
  readonly button: InstanceType<Five['Button']>;
  readonly ignition: InstanceType<Five['Button']>;
  readonly seat: InstanceType<Five['Button']> | null;
  readonly sensors: ReadonlyMap<SlowSensor, InstanceType<Five['Sensor']>>;
}

/**
 * The bridge's lights, buzzer, switches and slow sensors, through johnny-five. That library never frees a
 * board object, so one is reused for every reconnection; `restate` sends all that the firmware needs.
 */
export class BridgeParts {
  private readonly five = hardwarePackage<Five>('johnny-five', 'hardware.bridge');
  private readonly Firmata = hardwarePackage<{ Firmata: new (transport: object) => Firmata }>(
    'firmata-io',
    'hardware.bridge',
  ).Firmata;
  private transport = new EventEmitter();
  private io: Firmata | null = null;
  private hasBoard = false;
  private components: Components | null = null;

  constructor(
    private readonly slowSensors: readonly SlowSensor[],
    private readonly hasSeat: boolean,
    private readonly write: (bytes: Uint8Array) => void,
  ) {}

  /** Null until the handshake is done. */
  get switches(): Switches | null {
    const { components } = this;
    return (
      components && {
        button: components.button.isDown,
        ignition: components.ignition.isDown,
        seat: components.seat?.isDown,
      }
    );
  }

  volts(sensor: SlowSensor): number {
    return VOLTS_PER_COUNT * (this.components?.sensors.get(sensor)?.raw ?? Number.NaN);
  }

  /** Starts the handshake over, unless one has succeeded. */
  greet(): void {
    if (this.hasBoard) return;
    this.transport = Object.assign(new EventEmitter(), { write: this.write });
    this.io = new this.Firmata(this.transport);
    clearTimeout(this.io.reportVersionTimeoutId);
    this.write(GREETING);
  }

  receive(frame: readonly number[]): void {
    const { io } = this;
    // Once the handshake is done, a sysex can only be a garbled ECG block, which Firmata might obey.
    if (!io || (io.isReady && frame[0] === START_SYSEX)) return;
    try {
      this.transport.emit('data', frame);
    } catch {
      this.io = null;
    }
    if (this.hasBoard || !io.isReady || !isWhole(io)) return;
    this.hasBoard = true;
    const board = new this.five.Board({ io, repl: false, sigint: false, debug: false });
    board.on('error', () => {}).once('ready', () => this.attach(board));
  }

  set(levels: Partial<Levels>): void {
    for (const [output, set] of this.components?.set ?? []) if (output in levels) set(levels[output]!);
  }

  /**
   * Sends all settings again, in case the board was reset or got a garbled command. It is also the
   * keep-alive.
   */
  restate(levels: Levels): void {
    if (!this.components) return;
    this.set(levels);
    this.io?.reportDigitalPin(PINS.button, 1);
    if (this.components.seat) this.io?.reportDigitalPin(PINS.seat, 1);
    for (const sensor of this.slowSensors) this.io?.reportAnalogPin(SLOW_CHANNELS[sensor], 1);
  }

  /** johnny-five keeps timers for sensors and held buttons, which would keep the process alive. */
  close(): void {
    for (const sensor of this.components?.sensors.values() ?? []) sensor.disable();
    if (this.components) this.transport.emit('data', [0x90, 0x7f, 0x01]);
    if (this.components?.seat) this.transport.emit('data', [0x91, 0x7f, 0x01]);
    this.components = null;
  }

  private attach(board: EventEmitter): void {
    const { Led, Relay, Button, Sensor } = this.five;
    const set = new Map<keyof Levels, (isOn: boolean) => void>();
    // An active buzzer is on or off like a light. johnny-five's Piezo would toggle the pin over the cable.
    for (const name of [...LIGHTS, 'buzzer'] as const) {
      const led = new Led({ board, pin: PINS[name] });
      set.set(name, (isOn) => (isOn ? led.on() : led.off()));
    }
    const relay = new Relay({ board, pin: PINS.relay });
    set.set('relay', (isOn) => (isOn ? relay.close() : relay.open()));
    // In older firmware the seat's pin is an output, and its pull-up would drive it against the switch.
    const readsSeat = this.hasSeat && !isPlainOutput(this.io!, PINS.seat);
    this.components = {
      set,
      button: new Button({ board, pin: PINS.button, isPullup: true }),
      ignition: new Button({ board, pin: PINS.ignition, isPullup: true }),
      seat: readsSeat ? new Button({ board, pin: PINS.seat, isPullup: true }) : null,
      sensors: new Map(
        this.slowSensors.map((name) => [
          name,
          new Sensor({ board, pin: `A${SLOW_CHANNELS[name]}`, freq: 1000 }),
        ]),
      ),
    };
  }
}

/** The handshake has no checksum, so it is repeated if its result looks wrong. */
function isWhole(io: Firmata): boolean {
  const { pins, analogPins } = io;
  const outputs = [...LIGHTS, 'buzzer', 'relay'] as const;
  return (
    pins.length === PIN_COUNT &&
    analogPins.length === ANALOG_INPUT_COUNT &&
    outputs.every((name) => isPlainOutput(io, PINS[name]))
  );
}

function isPlainOutput({ pins }: Firmata, pin: number): boolean {
  return pins[pin]?.supportedModes.join() === '1';
}
