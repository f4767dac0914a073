const word = (value: number | undefined) => {
  const bytes = Buffer.alloc(2);
  bytes.writeUInt16LE(value ?? 0xffff);
  return bytes.toString('hex').toUpperCase();
};

/** The two frames as `candump -L` prints them. What is left out is "not available". */
export function frames(timeS: number, { rpm, kmh, isBraked }) {
  const stamp = `(${(1.7e9 + timeS).toFixed(6)}) can0`;
  const brake = isBraked === undefined ? 'FF' : isBraked ? 'F7' : 'F3';
  return [
    `${stamp} 0CF00400#FFFFFF${word(rpm && 8 * rpm)}FFFFFF`,
    `${stamp} 18FEF10B#${brake}${word(kmh && 256 * kmh)}FFFFFFFFFF`,
  ];
}

export const WORKING = { rpm: 1500, kmh: 6, isBraked: false };
export const IDLING = { rpm: 750, kmh: 0, isBraked: true };

/** A log of [minutes, signals] parts, where null is a silent bus. */
export function canLog(...parts) {
  const seconds = parts.flatMap(([minutes, signals]) => Array(60 * minutes).fill(signals));
  return `${seconds.flatMap((signals, timeS) => (signals ? frames(timeS, signals) : [])).join('\n')}\n`;
}
