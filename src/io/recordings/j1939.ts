/** A CAN frame with an extended identifier, as `candump -L` prints it: `(1.5) can0 0CF00400#FFFFFF001AFFFFFF`. */
export interface CanFrame {
  readonly timeS: number;
  /** J1939's parameter group. Null for a frame of another kind. */
  readonly pgn: number | null;
  readonly data: Buffer;
}

const LINE =
  /^\s*\((\d+[.,]\d+)\)\s+\S+\s+([\da-f]{3}|[\da-f]{8})#(#[\da-f]+|R\d?|(?:[\da-f]{2}){0,8})(?:_[\da-f])?(?:\s+[RT])?\s*$/i;
export const PGNS = { engine: 61444, vehicle: 65265 };
/** They come every 100 ms or faster. */
const STALE_AFTER_S = 3;
/** From here up, a value means "error" or "not available". */
const FIRST_INVALID = 0xfb00;
const LEAST_MOVING_KMH = 1;
const LEAST_RUNNING_RPM = 300;

export function parseFrame(line: string): CanFrame | null {
  const [, time, id, payload] = LINE.exec(line) ?? [];
  if (id === undefined) return null;
  // Bit 29 marks an error frame.
  const isJ1939 = id.length === 8 && Number.parseInt(id, 16) < 2 ** 29;
  return {
    timeS: Number(time!.replace(',', '.')),
    pgn: isJ1939 ? (Number.parseInt(id, 16) >> 8) & 0x3ffff : null,
    data: Buffer.from(payload!, 'hex'),
  };
}

export interface MachineSignals {
  readonly engineRpm?: number;
  readonly wheelKmh?: number;
  /** 1 when set. */
  readonly parkingBrake?: number;
}

/** What the machine's bus last said. Several control units send the same frame, each with the values that it has. */
export class MachineBus {
  private readonly heard = new Map<keyof MachineSignals, { value: number; atS: number }>();

  constructor(private readonly mostIdleRpm: number) {}

  take({ pgn, data }: CanFrame, atS: number): void {
    if (data.length !== 8) return;
    const word = (name: keyof MachineSignals, offset: number, scale: number): void => {
      const raw = data.readUInt16LE(offset);
      if (raw < FIRST_INVALID) this.heard.set(name, { value: scale * raw, atS });
    };
    if (pgn === PGNS.engine) word('engineRpm', 3, 1 / 8);
    if (pgn !== PGNS.vehicle) return;
    word('wheelKmh', 1, 1 / 256);
    const brake = (data[0]! >> 2) & 3;
    if (brake <= 1) this.heard.set('parkingBrake', { value: brake, atS });
  }

  signalsAt(timeS: number): MachineSignals {
    const fresh = [...this.heard].filter(([, { atS }]) => timeS - atS <= STALE_AFTER_S);
    return Object.fromEntries(fresh.map(([name, { value }]) => [name, value]));
  }

  /** Undefined when the bus does not settle it. Silence is never "parked". */
  isWorkingAt(timeS: number): boolean | undefined {
    const { engineRpm, wheelKmh = 0, parkingBrake } = this.signalsAt(timeS);
    if (wheelKmh >= LEAST_MOVING_KMH) return true;
    if (engineRpm === undefined) return undefined;
    if (engineRpm > this.mostIdleRpm) return true;
    if (engineRpm < LEAST_RUNNING_RPM) return false;
    return parkingBrake === undefined ? undefined : parkingBrake === 0;
  }
}
