import type { HardwareSettings } from '../../../base/settings/hardware.js';
import type { OpenPin, Pin } from '../gpio.js';

export type ChipSettings = HardwareSettings['ads1115'];

const REGISTER = { conversion: 0, config: 1, lowThreshold: 2, highThreshold: 3 };
const DATA_RATE_BITS = { 250: 0b101, 475: 0b110, 860: 0b111 };
/** The narrowest range that holds all of a 3.3 V amplifier's output. */
const RANGE = { bits: 0b001, volts: 4.096 };
/** Reads back as "converting", whatever was written. */
const STATUS_BIT = 0x8000;
/** What the bus reads when the chip lets go of it halfway. */
const BUS_IDLE = 0xffff;

/** What is used of i2c-bus. Its word functions are little-endian, and the chip is not. */
export interface I2cBus {
  readI2cBlockSync(address: number, register: number, length: number, into: Buffer): number;
  writeI2cBlockSync(address: number, register: number, length: number, from: Buffer): unknown;
}

export interface Conversion {
  /** When it was fetched, by a steady clock. It was made a little earlier. */
  readonly atMs: number;
  readonly volts: number;
  readonly isLeadOff: boolean;
}

export interface ChipWiring {
  readonly bus: I2cBus;
  readonly openPin: OpenPin;
  readonly nowMs: () => number;
}

/** An ADS1115 that converts without pause, and is read at each pulse of its ready pin. */
export class Ads1115 {
  private readonly word = Buffer.alloc(2);
  /** Against ground, continuous, and with the comparator's queue at one, which turns the ready pin on. */
  private readonly config: number;

  constructor(
    private readonly settings: ChipSettings,
    private readonly wiring: ChipWiring,
  ) {
    this.config =
      ((0b100 + settings.input) << 12) | (RANGE.bits << 9) | (DATA_RATE_BITS[settings.rateHz] << 5);
  }

  async start(onConversion: (conversion: Conversion) => void): Promise<void> {
    const { openPin, nowMs } = this.wiring;
    this.explained(() => {
      // These two top bits make the comparator's pin a ready signal.
      this.write(REGISTER.lowThreshold, 0x0000);
      this.write(REGISTER.highThreshold, 0x8000);
      this.write(REGISTER.config, this.config);
    });
    this.check();
    const leadOffPins: Pin[] = [];
    for (const pin of this.settings.leadOffPins) leadOffPins.push(await openPin(pin, 'in'));
    (await openPin(this.settings.readyPin, 'edges')).watch(() => {
      const atMs = nowMs();
      const volts = this.readVolts();
      if (volts !== null)
        onConversion({ atMs, volts, isLeadOff: leadOffPins.some((pin) => pin.readSync() === 1) });
    });
  }

  /** Throws if the chip is gone or has lost its settings, as after a dip in its supply. */
  check(): void {
    if ((this.explained(() => this.read(REGISTER.config)) & ~STATUS_BIT) !== this.config)
      throw new Error(
        `the chip at ${this.place} does not keep its settings; check its supply, and that it is an ADS1115`,
      );
  }

  private get place(): string {
    return `0x${this.settings.address.toString(16)} on /dev/i2c-${this.settings.bus}`;
  }

  /** A failed read is one more missed conversion. `check` notices a chip that stays away. */
  private readVolts(): number | null {
    try {
      return this.read(REGISTER.conversion) === BUS_IDLE
        ? null
        : (RANGE.volts * this.word.readInt16BE()) / 2 ** 15;
    } catch {
      return null;
    }
  }

  private read(register: number): number {
    this.wiring.bus.readI2cBlockSync(this.settings.address, register, 2, this.word);
    return this.word.readUInt16BE();
  }

  private write(register: number, value: number): void {
    this.word.writeUInt16BE(value);
    this.wiring.bus.writeI2cBlockSync(this.settings.address, register, 2, this.word);
  }

  /** i2c-bus opens nothing until the first transfer, so all its faults show here. */
  private explained<Result>(transfer: () => Result): Result {
    try {
      return transfer();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      const device = `/dev/i2c-${this.settings.bus}`;
      if (code === 'ENOENT')
        throw new Error(`${device} is missing; run \`sudo raspi-config nonint do_i2c 0\``);
      if (code === 'EACCES')
        throw new Error(`${device} cannot be opened; this user must be in the group i2c`);
      throw new Error(`nothing answers at ${this.place}; check SDA, SCL, the supply and the ADDR pin`);
    }
  }
}
