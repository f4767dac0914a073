import { InputError } from '../../../base/input-error.js';
import { fileSizeBytes, readExactly, readUpTo } from '../file.js';
import { checkChannelCount, MAX_FRAME_BYTES } from '../limits.js';
import type { ReadOptions } from '../recording.js';

export interface EdfHeader {
  readonly headerBytes: number;
  readonly sampleBytes: 2 | 3;
  readonly recordBytes: number;
  /** Those that the file holds, which may be fewer than stated. */
  readonly recordCount: number;
  readonly recordDurationS: number;
  /** Without the annotation channels. */
  readonly signals: readonly EdfSignal[];
  /** Only in EDF+D: where in each record its start time is written. */
  readonly onsetBytes: { readonly from: number; readonly to: number } | undefined;
}

export interface EdfSignal {
  readonly label: string;
  readonly unit: string;
  readonly physicalMin: number;
  readonly physicalMax: number;
  readonly digitalMin: number;
  readonly digitalMax: number;
  readonly samplesPerRecord: number;
  readonly byteInRecord: number;
}

/** The size of the header's fixed part, and of what each signal adds to it. */
const SECTION_BYTES = 256;
const SAMPLE_BYTES_BY_VERSION = new Map<string, 2 | 3>([
  ['0', 2],
  ['\xffBIOSEMI', 3],
]);
const ANNOTATION_LABEL = /^[EB]DF Annotations$/i;

export async function readEdfHeader(path: string, onWarning: ReadOptions['onWarning']): Promise<EdfHeader> {
  const fixed = await readUpTo(path, 0, SECTION_BYTES);
  const sampleBytes = SAMPLE_BYTES_BY_VERSION.get(textAt(fixed, 0, 8));
  if (!sampleBytes) throw new InputError(path, 'does not start as an EDF or BDF file does');
  if (fixed.length < SECTION_BYTES) throw new InputError(path, 'is truncated within its header');

  const signalCount = checkChannelCount(path, toNumber(path, 'number of signals', textAt(fixed, 252, 4)));
  const section = await readExactly(path, SECTION_BYTES, SECTION_BYTES * signalCount);
  const { signals, recordBytes, onsetBytes } = parseSignals(path, section, sampleBytes);
  const hasGaps = /^[EB]DF\+D/.test(textAt(fixed, 192, 44));
  if (hasGaps && !onsetBytes)
    throw new InputError(path, 'is EDF+D, but has no annotations to time its records');
  const headerBytes = SECTION_BYTES + section.length;
  if (toNumber(path, 'header size', textAt(fixed, 184, 8)) !== headerBytes) {
    throw new InputError(path, `the header size should be ${headerBytes} bytes for ${signalCount} signals`);
  }

  const storedRecords = Math.floor(((await fileSizeBytes(path)) - headerBytes) / recordBytes);
  const statedRecords = toNumber(path, 'number of data records', textAt(fixed, 236, 8));
  // A recorder writes -1 until it is stopped properly.
  const recordCount = statedRecords === -1 ? storedRecords : Math.min(statedRecords, storedRecords);
  if (storedRecords < 1) throw new InputError(path, 'is truncated before the end of its first data record');
  if (!Number.isInteger(recordCount) || recordCount < 1) {
    throw new InputError(path, `the number of data records is ${recordCount}`);
  }
  if (storedRecords < statedRecords)
    onWarning?.(
      `${path}: is cut short; reading the ${storedRecords} of ${statedRecords} data records that it holds`,
    );
  const recordDurationS = toNumber(path, 'duration of a data record', textAt(fixed, 244, 8));
  return {
    headerBytes,
    sampleBytes,
    recordBytes,
    recordCount,
    recordDurationS,
    signals,
    onsetBytes: hasGaps ? onsetBytes : undefined,
  };
}

function parseSignals(
  path: string,
  section: Buffer,
  sampleBytes: number,
): Pick<EdfHeader, 'signals' | 'recordBytes' | 'onsetBytes'> {
  const signalCount = section.length / SECTION_BYTES;
  const signals: EdfSignal[] = [];
  let recordBytes = 0;
  let onsetBytes: EdfHeader['onsetBytes'];
  for (let index = 0; index < signalCount; index++) {
    // The section lists one field for all signals, then the next field.
    const field = (offset: number, width: number): string =>
      textAt(section, offset * signalCount + index * width, width);
    const label = field(0, 16) || `signal ${index + 1}`;
    const place = `${path}, channel "${label}"`;
    const samplesPerRecord = toNumber(place, 'number of samples', field(216, 8));
    if (!Number.isInteger(samplesPerRecord) || samplesPerRecord < 0) {
      throw new InputError(place, `the number of samples in a data record is ${samplesPerRecord}`);
    }
    if (samplesPerRecord === 0) continue;
    if (ANNOTATION_LABEL.test(label)) {
      onsetBytes ??= { from: recordBytes, to: recordBytes + samplesPerRecord * sampleBytes };
    } else {
      signals.push({
        label,
        unit: field(96, 8),
        physicalMin: toNumber(place, 'physical minimum', field(104, 8)),
        physicalMax: toNumber(place, 'physical maximum', field(112, 8)),
        digitalMin: toNumber(place, 'digital minimum', field(120, 8)),
        digitalMax: toNumber(place, 'digital maximum', field(128, 8)),
        samplesPerRecord,
        byteInRecord: recordBytes,
      });
    }
    recordBytes += samplesPerRecord * sampleBytes;
  }
  if (signals.length === 0) throw new InputError(path, 'holds annotations but no signal');
  if (recordBytes > MAX_FRAME_BYTES) {
    throw new InputError(path, `a data record is larger than the limit of ${MAX_FRAME_BYTES >> 20} MiB`);
  }
  return { signals, recordBytes, onsetBytes };
}

/** The standard pads with spaces and writes a decimal point; some recorders use NULs and a comma. */
function textAt(bytes: Buffer, offset: number, width: number): string {
  return bytes
    .toString('latin1', offset, offset + width)
    .replaceAll('\0', ' ')
    .trim();
}

function toNumber(place: string, fieldName: string, text: string): number {
  const value = Number(text.replace(',', '.'));
  if (text !== '' && Number.isFinite(value)) return value;
  throw new InputError(place, `the ${fieldName} ${JSON.stringify(text)} is not a number`);
}
