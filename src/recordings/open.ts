import { extname } from 'node:path';
import type { HeartSignal } from '../common/heart-signal.js';
import { openEdf } from './edf/open-edf.js';
import { chooseChannel } from './heart/choose-channel.js';
import { kindByName } from './names.js';
import type { ReadOptions, Recording } from './recording.js';
import { openWfdb } from './wfdb/open-wfdb.js';

export type { ReadOptions };

export async function openRecording(path: string, options: ReadOptions = {}): Promise<Recording> {
  const channels = extname(path) === '.hea' ? await openWfdb(path, options) : await openEdf(path);
  return { path, channels };
}

export async function openHeartSignal(path: string, options: ReadOptions = {}): Promise<HeartSignal> {
  const channel = chooseChannel(await openRecording(path, options), options);
  const kind = (options.holds ?? kindByName(channel)) === 'heart-rate' ? 'heart-rate' : 'ecg';
  return {
    kind,
    origin: `${path}, channel "${channel.name}"`,
    sampleRateHz: channel.sampleRateHz!,
    blocks: channel.read(),
  };
}
