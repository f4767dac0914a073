import { basename } from 'node:path';
import { InputError } from '../../../base/input-error.js';
import { checkRate } from '../limits.js';
import { missingSamples } from '../missing.js';
import type { Channel, ReadOptions } from '../recording.js';
import { readWfdbHeader, type WfdbSignal } from './header.js';
import { locateSignal, readStoredValues, type SignalLocation } from './signal-file.js';

export async function openWfdb(path: string, options: ReadOptions): Promise<Channel[]> {
  const header = await readWfdbHeader(path);
  const channels: Channel[] = [];
  for (const signal of header.signals) {
    if (options.staysInFolder && basename(signal.fileName) !== signal.fileName)
      throw new InputError(signal.place, 'names a signal file in another folder');
    const location = await locateSignal(path, header, signal);
    // The checksum is valid only if the header has a sample count. Otherwise programs write zero there.
    const checksum = header.frameCount === undefined ? undefined : signal.checksum;
    channels.push({
      name: signal.name,
      unit: signal.unit,
      sampleRateHz: checkRate(signal.place, header.frameRateHz * signal.samplesPerFrame),
      read: () => readSignal({ ...signal, checksum }, location, options),
    });
  }
  return channels;
}

async function* readSignal(
  signal: WfdbSignal,
  location: SignalLocation,
  { onWarning, onProgress }: ReadOptions,
): AsyncGenerator<Float64Array> {
  const { format, baselineCounts, countsPerUnit, checksum } = signal;
  const skewSamples = Math.min(signal.skewFrames, location.frameCount) * signal.samplesPerFrame;
  let samplesToSkip = skewSamples;
  let counts = signal.initialCounts;
  let sum = 0;
  let readCount = 0;
  for await (const block of readStoredValues(signal, location)) {
    for (let i = 0; i < block.length; i++) {
      counts = format.storesDifferences ? counts + block[i]! : block[i]!;
      sum = (sum + counts) & 0xffff;
      block[i] = counts === format.invalid ? Number.NaN : (counts - baselineCounts) / countsPerUnit;
    }
    if (samplesToSkip < block.length) yield block.subarray(samplesToSkip);
    samplesToSkip = Math.max(0, samplesToSkip - block.length);
    readCount += block.length;
    onProgress?.(readCount / (location.frameCount * signal.samplesPerFrame));
  }
  yield* missingSamples(skewSamples);

  if (checksum !== undefined && sum !== (checksum & 0xffff)) {
    onWarning?.(
      `${signal.place}: the checksum of "${signal.name}" is wrong; ${location.path} may be damaged`,
    );
  }
}
