import fc from 'fast-check';
import { expect, it } from 'vitest';
import { crc16, decodeBlock, FrameCutter } from '../../../../src/unit/hardware/bridge/frames.js';
import { Arduino, PIN } from '../../../support/hardware/arduino.js';
import { describeWithPrograms } from '../../../support/requirements.js';

const blocksIn = (bytes: number[]) =>
  [...new FrameCutter().push(Uint8Array.from(bytes))].flatMap((frame) => decodeBlock(frame) ?? []);
const BUZZER_AND_RELAY = [0x91, 0b11, 0];

it('uses the checksum that the documentation names', () => {
  expect(crc16(Buffer.from('123456789'))).toBe(0x29b1);
});

describeWithPrograms('avr-gcc', 'make')('the compiled firmware', () => {
  it('samples every 2 ms, whatever the host sends, and numbers its blocks', () => {
    const board = new Arduino();
    board.analog[0] = (timeS) => timeS;
    for (let i = 0; i < 20; i++) board.receive([0xf0, 0x6b, 0xf7, 0xc1, 1, 0xd0, 1, ...Array(500).fill(0)]);
    board.run(2.01);
    const stepsUs = board.sampledAtS.slice(1).map((timeS, i) => 1e6 * (timeS - board.sampledAtS[i]));
    expect(stepsUs.filter((us) => Math.abs(us - 2000) > 25)).toEqual([]);
    expect(Math.abs(board.uart.baudRate / 57_600 - 1)).toBeLessThan(0.01);
    const blocks = blocksIn(board.sent);
    expect(blocks.map(({ sequence }) => sequence).slice(0, 99)).toEqual([...Array(99).keys()]);
    expect(
      blocks
        .flatMap(({ volts }) => volts)
        .filter((volts, i) => Math.abs(volts - board.sampledAtS[i]) > 0.005),
    ).toEqual([]);
  });

  it('marks a block for a lead-off pulse of a single sample', () => {
    const board = new Arduino();
    board.run(0.049);
    for (const level of [true, false]) {
      board.setInput(PIN.leadOff + 1, level);
      board.run(level ? 0.002 : 0.06);
    }
    expect(blocksIn(board.sent).map(({ isLeadOff }) => isLeadOff)).toEqual([
      false,
      false,
      true,
      false,
      false,
    ]);
  });

  it('stops the buzzer and the relay two seconds after the host falls silent, and flashes all lights', () => {
    const board = new Arduino();
    board.receive([...BUZZER_AND_RELAY, ...BUZZER_AND_RELAY]);
    board.run(1.9);
    expect([PIN.buzzer, PIN.relay, PIN.status].map((pin) => board.isHigh(pin))).toEqual([true, true, false]);
    board.run(3);
    expect([PIN.buzzer, PIN.relay].map((pin) => board.isHigh(pin))).toEqual([false, false]);
    for (const pin of [PIN.status, PIN.alert, PIN.sensor, PIN.dispatch])
      expect(board.risesOf(pin).map(Math.round)).toEqual([2, 3, 4]);
    board.receive([0xd0, 1]);
    board.run(1.5);
    expect([board.isHigh(PIN.buzzer), board.risesOf(PIN.status, 4.9)]).toEqual([false, []]);
  });

  it('closes the relay for no single command, and drives no input pin whatever it is told', () => {
    const board = new Arduino();
    board.receive([0x91, 0, 0, ...BUZZER_AND_RELAY, 0x91, 0, 0]);
    board.run(0.05);
    expect([board.risesOf(PIN.buzzer).length, board.risesOf(PIN.relay).length]).toEqual([1, 0]);
    fc.assert(
      fc.property(
        fc.array(fc.oneof(fc.nat(255), fc.nat(14), fc.constantFrom(0x90, 0x91, 0xf4, 0xf5)), {
          minLength: 200,
          maxLength: 300,
        }),
        (bytes) => {
          board.receive(bytes);
          board.run(0.1);
          expect([0, 1, 2, 3, 10, 11].flatMap((pin) => board.risesOf(pin))).toEqual([]);
        },
      ),
      { numRuns: 20 },
    );
    board.run(0.1);
    expect(blocksIn(board.sent).at(-1).sequence).toBeGreaterThan(50 * board.timeS - 3);
  });

  it('sends blocks of which no damage to one byte makes a wrong one, or harms another', () => {
    const board = new Arduino();
    board.analog[0] = (timeS) => 2 + Math.sin(100 * timeS);
    board.run(0.11);
    const sound = blocksIn(board.sent);
    expect(sound).toHaveLength(5);
    for (let at = 0; at < board.sent.length; at++) {
      for (const replacement of [[], [0], [0xf7], [0xf0], [board.sent[at] ^ 1], [board.sent[at], 5]]) {
        const left = blocksIn(board.sent.toSpliced(at, 1, ...replacement));
        expect(sound).toEqual(expect.arrayContaining(left));
        expect(left.length).toBeGreaterThanOrEqual(sound.length - 1);
      }
    }
  });
});
