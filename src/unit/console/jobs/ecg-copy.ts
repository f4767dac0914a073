import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TimeSpan } from '../../../base/marks.js';
import { readUpTo } from '../../../io/recordings/file.js';
import type { EcgView } from '../api.js';

/** An outline holds the lowest and the highest of each so many samples, so that no QRS is lost. */
const OUTLINED_COUNT = 128;
/** More than a screen has pixels. */
const MOST_COLUMNS = 2000;
const BUFFERED_COUNT = 2048 * OUTLINED_COUNT;
const FILES = { samples: 'ecg', outline: 'ecg-outline' };

/** Copies an ECG into files from which any part can be drawn at once, whatever format it came in. */
export class EcgCopier {
  private readonly buffer = new Float32Array(BUFFERED_COUNT);
  private count = 0;

  constructor(private readonly folder: string) {}

  push(samples: Float64Array): void {
    if (this.count + samples.length < BUFFERED_COUNT) {
      this.buffer.set(samples, this.count);
      this.count += samples.length;
      return;
    }
    const room = BUFFERED_COUNT - this.count;
    this.buffer.set(samples.subarray(0, room), this.count);
    this.count = BUFFERED_COUNT;
    this.flush();
    this.push(samples.subarray(room));
  }

  flush(): void {
    const samples = this.buffer.subarray(0, this.count);
    const append = (name: string, { buffer, byteLength }: Float32Array): void =>
      appendFileSync(join(this.folder, name), new Uint8Array(buffer, 0, byteLength));
    append(FILES.samples, samples);
    append(FILES.outline, outlineOf(samples, OUTLINED_COUNT));
    this.count = 0;
  }
}

/** The samples of a short span, or the outline of a long one. */
export async function viewEcg(folder: string, rateHz: number, { fromS, toS }: TimeSpan): Promise<EcgView> {
  const isLong = (toS - fromS) * rateHz > MOST_COLUMNS * OUTLINED_COUNT;
  const storedHz = isLong ? (2 * rateHz) / OUTLINED_COUNT : rateHz;
  const wantedCount = Math.ceil((toS - fromS) * storedHz);
  const groupCount = wantedCount <= 2 * MOST_COLUMNS ? 2 : 2 * Math.ceil(wantedCount / MOST_COLUMNS / 2);
  // Groups that start at fixed places keep the outline from flickering as the view moves.
  const first = groupCount * Math.floor((fromS * storedHz) / groupCount);
  const size = Float32Array.BYTES_PER_ELEMENT;
  const bytes = await readUpTo(
    join(folder, isLong ? FILES.outline : FILES.samples),
    size * first,
    size * (wantedCount + 2 * groupCount),
  );
  const stored = new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / size);
  const values = groupCount === 2 ? stored : outlineOf(stored, groupCount);
  return {
    fromS: first / storedHz,
    stepS: groupCount / 2 / storedHz,
    values: Array.from(values, (value) => (Number.isFinite(value) ? Number(value.toPrecision(7)) : null)),
  };
}

/** Two values for each group, in the order in which they came. A group that is all missing gives NaN. */
function outlineOf(values: Float32Array, groupCount: number): Float32Array {
  const outline = new Float32Array(2 * Math.ceil(values.length / groupCount));
  for (let first = 0; first < values.length; first += groupCount) {
    const end = Math.min(values.length, first + groupCount);
    let [lowest, highest] = [first, first];
    for (let i = first + 1; i < end; i++) {
      if (values[i]! < values[lowest]!) lowest = i;
      else if (values[i]! > values[highest]!) highest = i;
      else if (Number.isNaN(values[lowest])) lowest = highest = i;
    }
    outline[(2 * first) / groupCount] = values[Math.min(lowest, highest)]!;
    outline[(2 * first) / groupCount + 1] = values[Math.max(lowest, highest)]!;
  }
  return outline;
}
