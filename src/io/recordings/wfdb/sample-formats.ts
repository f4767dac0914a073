/** A storage format of signal(5) in the WFDB Applications Guide. */
export interface SampleFormat {
  /** Bytes that hold the first `sampleCount` samples of a file. */
  bytesFor(sampleCount: number): number;
  sampleAt(bytes: Buffer, index: number): number;
  /** The value that marks a missing sample. */
  readonly invalid?: number;
  /** Each stored value is the step from the signal's previous sample. */
  readonly storesDifferences?: boolean;
}

/** Every format is back on a byte boundary after this many samples: 212 packs two, 310 and 311 three. */
export const ALIGNED_SAMPLES = 6;

const signed = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);
const word = (bytes: Buffer, at: number): number => bytes[at]! | (bytes[at + 1]! << 8);

function unpacked(width: number, valueAt: (bytes: Buffer, at: number) => number): SampleFormat {
  return {
    bytesFor: (sampleCount) => sampleCount * width,
    sampleAt: (bytes, index) => valueAt(bytes, index * width),
    invalid: -(2 ** (8 * width - 1)),
  };
}

/** Two 12-bit samples in three bytes; the middle byte has the high bits of both. */
const format212: SampleFormat = {
  bytesFor: (sampleCount) => Math.ceil(sampleCount * 1.5),
  sampleAt(bytes, index) {
    const at = (index >> 1) * 3;
    return signed(index & 1 ? bytes[at + 2]! | ((bytes[at + 1]! >> 4) << 8) : word(bytes, at), 12);
  },
  invalid: -2048,
};

/** Three 10-bit samples in two words; the third is split over the top five bits of each. */
const format310: SampleFormat = {
  bytesFor: (sampleCount) => Math.floor(sampleCount / 3) * 4 + (sampleCount % 3) * 2,
  sampleAt(bytes, index) {
    const at = Math.floor(index / 3) * 4;
    const slot = index % 3;
    if (slot < 2) return signed(word(bytes, at + 2 * slot) >> 1, 10);
    return signed((word(bytes, at) >> 11) | ((word(bytes, at + 2) >> 11) << 5), 10);
  },
  invalid: -512,
};

/** Three 10-bit samples side by side in 32 bits. */
const format311: SampleFormat = {
  bytesFor: (sampleCount) => Math.ceil((sampleCount * 4) / 3),
  sampleAt(bytes, index) {
    const slot = index % 3;
    return signed(word(bytes, Math.floor(index / 3) * 4 + slot) >> (2 * slot), 10);
  },
  invalid: -512,
};

export const SAMPLE_FORMATS: ReadonlyMap<number, SampleFormat> = new Map([
  [8, { ...unpacked(1, (bytes, at) => bytes.readInt8(at)), invalid: undefined, storesDifferences: true }],
  [16, unpacked(2, (bytes, at) => signed(word(bytes, at), 16))],
  [24, unpacked(3, (bytes, at) => bytes.readIntLE(at, 3))],
  [32, unpacked(4, (bytes, at) => bytes.readInt32LE(at))],
  [61, unpacked(2, (bytes, at) => bytes.readInt16BE(at))],
  [80, unpacked(1, (bytes, at) => bytes[at]! - 128)],
  [160, unpacked(2, (bytes, at) => word(bytes, at) - 32_768)],
  [212, format212],
  [310, format310],
  [311, format311],
]);
