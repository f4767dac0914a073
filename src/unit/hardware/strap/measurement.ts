/** A Heart Rate Measurement of the Bluetooth Heart Rate Service. */
export interface StrapMeasurement {
  readonly bpm: number;
  /** True also for a device that cannot tell. */
  readonly hasContact: boolean;
  /** Oldest first. */
  readonly intervalsMs: readonly number[];
}

const FLAGS = { wideRate: 1, contact: 2, contactSupported: 4, energy: 8, intervals: 16 };

/** Null if the length does not fit the flags. */
export function parseMeasurement(bytes: Buffer): StrapMeasurement | null {
  const has = (flag: keyof typeof FLAGS): boolean => ((bytes[0] ?? 0) & FLAGS[flag]) !== 0;
  const rateBytes = has('wideRate') ? 2 : 1;
  const first = 1 + rateBytes + (has('energy') ? 2 : 0);
  const count = has('intervals') ? (bytes.length - first) / 2 : 0;
  if (bytes.length < first || !Number.isInteger(count)) return null;
  return {
    bpm: bytes.readUIntLE(1, rateBytes),
    hasContact: has('contact') || !has('contactSupported'),
    intervalsMs: Array.from({ length: count }, (_, i) => (bytes.readUInt16LE(first + 2 * i) * 1000) / 1024),
  };
}
