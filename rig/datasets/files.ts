import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'csv-parse/sync';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { openHeartSignal, openRecording, type ReadOptions } from '../../src/io/recordings/open.js';
import { collectIntervals, type IntervalSeries } from '../../src/stress/monitor/feeds/seconds.js';

/** A file among the public recordings. */
export function recordingPath(...parts: string[]): string {
  const root = process.env.CABPULSE_RECORDINGS;
  if (!root || !existsSync(join(root, 'mitdb'))) {
    throw new Error('Set CABPULSE_RECORDINGS to the folder of public recordings; see docs/development.md');
  }
  return resolve(root, ...parts);
}

/** The first group of each file name that matches. A test may take only every nth. */
export function namesIn(folder: string, pattern: RegExp, everyNth: number = 1): string[] {
  return readdirSync(recordingPath(folder))
    .flatMap((file) => pattern.exec(file)?.[1] ?? [])
    .sort()
    .filter((_, i) => i % everyNth === 0);
}

export function readTable(...parts: string[]): Record<string, string>[] {
  return parse(readFileSync(recordingPath(...parts)), { columns: true });
}

export async function loadSeries(path: string, options: ReadOptions = {}): Promise<IntervalSeries> {
  return collectIntervals(await openHeartSignal(path, options), DEFAULT_SETTINGS);
}

export interface Samples {
  readonly samples: Float64Array;
  readonly sampleRateHz: number;
}

export async function loadChannel(path: string, channelIndex: number): Promise<Samples> {
  const channel = (await openRecording(path)).channels[channelIndex]!;
  const blocks: Float64Array[] = [];
  for await (const block of channel.read()) blocks.push(block);
  return { samples: joinBlocks(blocks), sampleRateHz: channel.sampleRateHz! };
}

export function joinBlocks(blocks: readonly Float64Array[]): Float64Array {
  const samples = new Float64Array(blocks.reduce((count, block) => count + block.length, 0));
  let offset = 0;
  for (const block of blocks) {
    samples.set(block, offset);
    offset += block.length;
  }
  return samples;
}
