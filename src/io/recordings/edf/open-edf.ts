import { InputError } from '../../../base/input-error.js';
import { CHUNK_BYTES, readExactly } from '../file.js';
import { checkRate } from '../limits.js';
import type { Channel, ReadOptions } from '../recording.js';
import { type EdfHeader, type EdfSignal, readEdfHeader } from './header.js';

/** Opens EDF, EDF+ or BDF, which differs only in having 24-bit samples. */
export async function openEdf(path: string, { onProgress }: ReadOptions): Promise<Channel[]> {
  const header = await readEdfHeader(path);
  return header.signals.map((signal) => {
    const place = `${path}, channel "${signal.label}"`;
    return {
      name: signal.label,
      unit: signal.unit,
      sampleRateHz: checkRate(place, signal.samplesPerRecord / header.recordDurationS),
      read: () => readSignal(path, header, signal, onProgress),
    };
  });
}

async function* readSignal(
  path: string,
  header: EdfHeader,
  signal: EdfSignal,
  onProgress: ReadOptions['onProgress'],
): AsyncGenerator<Float64Array> {
  const { headerBytes, sampleBytes, recordBytes, recordCount } = header;
  const { physicalMin, physicalMax, digitalMin, digitalMax, samplesPerRecord, byteInRecord } = signal;
  const unitsPerCount = (physicalMax - physicalMin) / (digitalMax - digitalMin);
  // Checked only now, so that an unused channel left uncalibrated does not spoil the others.
  if (!Number.isFinite(unitsPerCount) || unitsPerCount === 0) {
    throw new InputError(`${path}, channel "${signal.label}"`, 'its minimum equals its maximum');
  }

  const chunkRecords = Math.ceil(CHUNK_BYTES / recordBytes);
  for (let firstRecord = 0; firstRecord < recordCount; firstRecord += chunkRecords) {
    const records = Math.min(chunkRecords, recordCount - firstRecord);
    const bytes = await readExactly(path, headerBytes + firstRecord * recordBytes, records * recordBytes);
    const samples = new Float64Array(records * samplesPerRecord);
    for (let record = 0; record < records; record++) {
      const firstByte = record * recordBytes + byteInRecord;
      for (let i = 0; i < samplesPerRecord; i++) {
        const counts = bytes.readIntLE(firstByte + i * sampleBytes, sampleBytes);
        samples[record * samplesPerRecord + i] = physicalMin + (counts - digitalMin) * unitsPerCount;
      }
    }
    yield samples;
    onProgress?.((firstRecord + records) / recordCount);
  }
}
