import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../../src/base/input-error.js';
import { openHeartSignal, openRecording, type ReadOptions } from '../../../src/io/recordings/open.js';
import { ecgOf, RESTING } from '../../support/ecg.js';
import { scratchFile } from '../../support/scratch.js';

export async function collect<T>(blocks: AsyncIterable<Iterable<T>>) {
  const items: T[] = [];
  for await (const block of blocks) for (const item of block) items.push(item);
  return items;
}

export async function readChannels(path: string, options?: ReadOptions) {
  const { channels } = await openRecording(path, options);
  const result = [];
  for (const { name, unit, sampleRateHz, read } of channels) {
    result.push({ name, unit, sampleRateHz, samples: await collect(read()) });
  }
  return result;
}

export async function readHeart(path: string, options?: ReadOptions) {
  const signal = await openHeartSignal(path, options);
  const { kind, origin } = signal;
  if (signal.kind !== 'intervals') {
    return { kind, origin, rateHz: signal.sampleRateHz, values: await collect(signal.blocks) };
  }
  const intervals = await collect(signal.blocks);
  const endsS = intervals.map(({ endS }) => Number(endS.toFixed(6)));
  return { kind, origin, values: intervals.map(({ ms }) => ms), endsS };
}

export const readText = (content: string | Uint8Array, options?: ReadOptions) =>
  readHeart(scratchFile('data.csv', content), options);

export const lines = (count: number, lineAt: (index: number) => string | number) =>
  Array.from({ length: count }, (_, index) => `${lineAt(index)}\n`).join('');

export const int16 = (...values: number[]) => Buffer.from(Int16Array.from(values).buffer);

export function wfdbRecord(header: string | Uint8Array, data: Uint8Array) {
  const path = scratchFile('r.hea', header);
  writeFileSync(join(dirname(path), 'r.dat'), data);
  return path;
}

/** Each signal is [label, samples a record]; digital -100..100 stands for 0..2 mV. */
export function edfFile(
  signals: [string, number][],
  data: Uint8Array,
  { version = '0', reserved = '', records = 2, durationS = 0.5 } = {},
) {
  const pad = (value: string | number, width: number) => String(value).padEnd(width);
  const each = (value: string | number, width: number) => pad(value, width).repeat(signals.length);
  const header = [
    pad(version, 184),
    pad(256 * (signals.length + 1), 8),
    pad(reserved, 44),
    pad(records, 8),
    pad(durationS, 8),
    pad(signals.length, 4),
    ...signals.map(([label]) => pad(label, 16)),
    each('', 80),
    ...['mV', 0, 2, -100, 100].map((value) => each(value, 8)),
    each('', 80),
    ...signals.map(([, samples]) => pad(samples, 8)),
    each('', 32),
  ];
  return Buffer.concat([Buffer.from(header.join(''), 'latin1'), data]);
}

export function allowInputError(error: unknown) {
  if (!(error instanceof InputError)) throw error;
}

let simulated: ReturnType<typeof ecgOf> | undefined;

/** A simulated ECG of 40 s at any instant, in mV. */
export function ecgAt(timeS: number) {
  simulated ??= ecgOf({ sampleRateHz: 2000, script: [{ ...RESTING, durationS: 40 }] });
  return Number(simulated.samples[Math.round(2000 * timeS)].toFixed(3));
}

export const countsAt = (timeS: number) => Math.round(500 + 200 * ecgAt(timeS));

/** Half a minute of rows. */
export const sampled = (rateHz: number, rowAt: (timeS: number, index: number) => unknown) =>
  lines(Math.round(30 * rateHz), (i) => `${rowAt(i / rateHz, i)}`);
