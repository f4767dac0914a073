export const BRIDGE_RATE_HZ = 500;
export const BLOCK_SAMPLES = 10;
export const SEQUENCE_COUNT = 2 ** 21;
export const VOLTS_PER_COUNT = 5 / 1024;

export const START_SYSEX = 0xf0;
const END_SYSEX = 0xf7;
const ECG_BLOCK_V1 = 0x01;
/** Start and type; sequence, lead-off bits and samples; checksum and end. */
const BLOCK_BYTES = 2 + (3 + 1 + 2 * BLOCK_SAMPLES) + 3 + 1;
const LONGEST_FRAME = 128;

export interface EcgBlock {
  readonly sequence: number;
  readonly isLeadOff: boolean;
  readonly volts: readonly number[];
}

/** Cuts bytes into whole Firmata messages. A command byte always starts a new one, so damage does not spread. */
export class FrameCutter {
  private frame: number[] = [];

  *push(bytes: Uint8Array): Generator<number[]> {
    for (const byte of bytes) {
      const isSysex = this.frame[0] === START_SYSEX;
      if (byte >= 0x80 && !(isSysex && byte === END_SYSEX)) this.frame = [byte];
      else if (this.frame.length > 0 && this.frame.length < LONGEST_FRAME) this.frame.push(byte);
      if (isSysex ? byte === END_SYSEX : this.frame.length === 3) yield this.frame.splice(0);
    }
  }
}

/** Null unless the frame is an ECG block, and intact. */
export function decodeBlock(frame: readonly number[]): EcgBlock | null {
  if (frame.length !== BLOCK_BYTES || frame[0] !== START_SYSEX || frame[1] !== ECG_BLOCK_V1) return null;
  const valueAt = (start: number, length: number): number =>
    frame.slice(start, start + length).reduceRight((value, byte) => 128 * value + byte, 0);
  if (crc16(frame.slice(2, -4)) !== valueAt(BLOCK_BYTES - 4, 3)) return null;
  return {
    sequence: valueAt(2, 3),
    isLeadOff: frame[5] !== 0,
    volts: Array.from({ length: BLOCK_SAMPLES }, (_, i) => VOLTS_PER_COUNT * valueAt(6 + 2 * i, 2)),
  };
}

/** CRC-16/CCITT-FALSE. */
export function crc16(bytes: Iterable<number>): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}
