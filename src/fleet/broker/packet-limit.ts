import { Transform, type TransformCallback } from 'node:stream';

const PUBLISH = 3;
/** A type byte and up to four of length, seven bits each, lowest first. */
const LONGEST_HEADER = 5;

/**
 * Truncates each MQTT message to `largestBytes`, since aedes would buffer all of the 256 MB that a packet may
 * claim. The truncated message is acknowledged and then refused as oversized. Disconnecting would not work:
 * the client would resend the unacknowledged message for ever, before all others.
 */
export class PacketLimit extends Transform {
  private header: number[] = [];
  private toPass = 0;
  private toSkip = 0;

  constructor(
    private readonly largestBytes: number,
    private readonly onBadPacket: () => void,
  ) {
    super();
  }

  override _transform(chunk: Buffer, _: BufferEncoding, done: TransformCallback): void {
    const parts: Buffer[] = [];
    for (let at = 0; at < chunk.length; ) {
      const left = chunk.length - at;
      if (this.toPass > 0) {
        const count = Math.min(left, this.toPass);
        parts.push(chunk.subarray(at, at + count));
        this.toPass -= count;
        at += count;
      } else if (this.toSkip > 0) {
        at += Math.min(left, this.toSkip);
        this.toSkip -= Math.min(left, this.toSkip);
      } else if (!this.readHeader(chunk[at++]!, parts)) {
        this.onBadPacket();
        done(new Error('not a packet that a unit would send'));
        return;
      }
    }
    done(null, parts.length > 0 ? Buffer.concat(parts) : undefined);
  }

  private readHeader(byte: number, parts: Buffer[]): boolean {
    this.header.push(byte);
    const [first, ...lengthBytes] = this.header as [number, ...number[]];
    if (lengthBytes.length === 0 || byte >= 0x80) return this.header.length < LONGEST_HEADER;
    const length = lengthBytes.reduce((sum, part, i) => sum + (part & 0x7f) * 128 ** i, 0);
    this.header = [];
    this.toPass = Math.min(length, this.largestBytes);
    this.toSkip = length - this.toPass;
    parts.push(Buffer.from([first, ...encodeLength(this.toPass)]));
    return this.toSkip === 0 || first >> 4 === PUBLISH;
  }
}

function encodeLength(length: number): number[] {
  return length < 128 ? [length] : [0x80 | (length % 128), ...encodeLength(Math.floor(length / 128))];
}
