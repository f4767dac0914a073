import { execFileSync } from 'node:child_process';
import { openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ReadStream } from 'node:tty';
import * as avr from 'avr8js';
import { onTestFinished } from 'vitest';
import { requireProgram, Service } from '../../../rig/service.js';
import { packageFile } from '../../../src/base/package-file.js';
import { scratchDir } from '../scratch.js';

const CLOCK_HZ = 16e6;
const SLEEP_OPCODE = 0x9588;
const IDLE_OPCODE = 0x0000;

export const PIN = {
  button: 2,
  ignition: 3,
  status: 4,
  alert: 5,
  sensor: 6,
  dispatch: 7,
  buzzer: 8,
  relay: 9,
  leadOff: 10,
  seat: 12,
};

let flash: Uint8Array | undefined;

/** Builds the firmware as a user does, and reads the very file that would be flashed. */
function firmware() {
  if (flash) return flash;
  const dir = scratchDir();
  execFileSync('make', ['-C', packageFile('firmware-bridge'), `BUILD=${dir}`]);
  flash = new Uint8Array(32_768);
  for (const line of readFileSync(join(dir, 'bridge.hex'), 'utf8').trim().split(/\s+/)) {
    const record = Buffer.from(line.slice(1), 'hex');
    if (record[3] === 0) flash.set(record.subarray(4, -1), record.readUInt16BE(1));
  }
  return flash;
}

/** An Uno in avr8js, which runs the compiled firmware instruction by instruction. */
export class Arduino {
  /** Volts on A0 to A3 by time, which goes on through a reset. */
  analog = [(_: number) => 1.65, () => 0.33, () => 1, () => 2];
  sent: number[] = [];
  /** When each ECG conversion began. */
  sampledAtS: number[] = [];
  /** Each change of an output, as [timeS, pin, level]. */
  edges: [number, number, boolean][] = [];
  private inputs = new Map([
    [PIN.button, true],
    [PIN.ignition, true],
    [PIN.seat, true],
  ]);
  private inbox: number[] = [];
  private bootS = 0;

  constructor() {
    this.reset();
  }

  get timeS() {
    return this.bootS + (this.cpu?.cycles ?? 0) / CLOCK_HZ;
  }

  reset() {
    this.bootS = this.timeS;
    const cpu = new avr.CPU(new Uint16Array(firmware().buffer), 2048);
    this.cpu = cpu;
    this.ports = [new avr.AVRIOPort(cpu, avr.portDConfig), new avr.AVRIOPort(cpu, avr.portBConfig)];
    for (const [i, port] of this.ports.entries()) {
      port.addListener((now, before) => {
        for (let bit = 0; bit < 8; bit++)
          if ((now ^ before) & (1 << bit))
            this.edges.push([this.timeS, 8 * i + bit, this.isHigh(8 * i + bit)]);
      });
    }
    for (const [pin, level] of this.inputs) this.setInput(pin, level);
    new avr.AVRTimer(cpu, avr.timer1Config);
    new avr.AVRWatchdog(cpu, avr.watchdogConfig, new avr.AVRClock(cpu, CLOCK_HZ));
    const adc = new avr.AVRADC(cpu, avr.adcConfig);
    const convert = adc.onADCRead;
    adc.onADCRead = (input) => {
      if (input.channel === 0) this.sampledAtS.push(this.timeS);
      adc.channelValues[input.channel] = this.analog[input.channel](this.timeS);
      convert(input);
    };
    this.uart = new avr.AVRUSART(cpu, avr.usart0Config, CLOCK_HZ);
    // Unlike the chip, avr8js forgets a received byte whenever this register is written.
    const { UCSRA, UCSRB } = avr.usart0Config;
    const writeControl = cpu.writeHooks[UCSRB];
    cpu.writeHooks[UCSRB] = (...args) => {
      const hasByte = cpu.data[UCSRA] & 0x80;
      writeControl(...args);
      if (hasByte) cpu.setInterruptFlag(this.uart.RXC);
      return true;
    };
    this.uart.onByteTransmit = (byte) => this.sent.push(byte);
  }

  setInput(pin: number, isHigh: boolean) {
    this.inputs.set(pin, isHigh);
    this.ports[pin >> 3].setPin(pin & 7, isHigh);
  }

  /** Driven high, which a pull-up is not. */
  isHigh(pin: number) {
    return this.ports[pin >> 3].pinState(pin & 7) === avr.PinState.High;
  }

  risesOf(pin: number, fromS = 0) {
    return this.edges
      .filter(([timeS, changed, level]) => changed === pin && level && timeS >= fromS)
      .map(([timeS]) => timeS);
  }

  receive(bytes: Iterable<number>) {
    this.inbox.push(...bytes);
  }

  run(durationS: number) {
    const { cpu, uart, inbox } = this;
    const execute = avr.avrInstruction;
    for (const end = cpu.cycles + durationS * CLOCK_HZ; cpu.cycles < end; cpu.tick()) {
      const opcode = cpu.progMem[cpu.pc];
      if (opcode === SLEEP_OPCODE)
        throw new Error('SLEEP starts an ADC conversion on the chip, which avr8js does not model');
      execute(cpu);
      if (opcode !== IDLE_OPCODE) continue;
      // The firmware has nothing to do until the next event.
      if (inbox.length > 0 && !uart.rxBusy) uart.writeByte(inbox.shift());
      if (cpu.nextInterrupt < 0) cpu.cycles = Math.max(cpu.cycles, cpu.nextClockEvent.cycles);
    }
  }
}

/**
 * Puts the board behind a real serial device, and runs it `speed` times real time. It waits for a host that is
 * merely slow, so that a busy test machine does not look like a dead one.
 */
export async function plugIn(board: Arduino, speed: number) {
  const dir = scratchDir();
  const [port, far] = [join(dir, 'ttyACM0'), join(dir, 'far')];
  const ends = [port, far].map((path) => `pty,raw,echo=0,link=${path}`);
  const socat = new Service([requireProgram('socat'), '-d', '-d', ...ends], 'starting data transfer', {
    killSignal: 'SIGTERM',
  });
  let line: ReadStream | null = null;
  let heard = { boardS: 0, wallMs: -Infinity };
  const cable = {
    port,
    /** Changes what the host receives. */
    garble: (bytes: number[]) => bytes,
    isRunning: true,
    async connect() {
      await socat.start();
      line = new ReadStream(openSync(far, 'r+')).on('error', () => {});
      line.on('data', (bytes: Buffer) => {
        heard = { boardS: board.timeS, wallMs: performance.now() };
        board.receive(bytes);
      });
    },
    async unplug() {
      line?.destroy();
      line = null;
      await socat.kill();
    },
    hasHost: () => heard.wallMs > 0,
  };
  let lastMs = performance.now();
  const timer = setInterval(() => {
    const nowMs = performance.now();
    const isWaiting = board.timeS - heard.boardS > 1.2 && nowMs - heard.wallMs < 900;
    if (cable.isRunning && !isWaiting) board.run(Math.min(0.4, (speed * (nowMs - lastMs)) / 1000));
    lastMs = nowMs;
    const bytes = cable.garble(board.sent.splice(0));
    if (bytes.length > 0) line?.write(Buffer.from(bytes));
  }, 5);
  onTestFinished(() => {
    clearInterval(timer);
    return cable.unplug();
  });
  await cable.connect();
  return cable;
}

/** A recording as an amplifier would give it: about 1.65 V, with half a volt to the millivolt. */
export const amplified = (samples: Float64Array, rateHz: number) => (timeS: number) => {
  const at = (timeS * rateHz) % (samples.length - 1);
  const i = Math.floor(at);
  return 1.65 + 0.5 * (samples[i] + (at - i) * (samples[i + 1] - samples[i]));
};
