import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import type { HeartSignal } from '../../base/heart-signal.js';
import { InputError } from '../../base/input-error.js';
import { openEmpatica } from './devices/empatica.js';
import { openEdf } from './edf/open-edf.js';
import { fileSizeBytes } from './file.js';
import { chooseChannel } from './heart/choose-channel.js';
import { toHeartSignal } from './heart/to-heart-signal.js';
import { checkRate } from './limits.js';
import { openWorkbook } from './open-workbook.js';
import type { Channel, ReadOptions, Recording } from './recording.js';
import { openText } from './text/open-text.js';
import { openWfdb } from './wfdb/open-wfdb.js';

export type { ReadOptions };

/** Formats that people will try. Some are text, and would otherwise be misread as a table. */
const UNSUPPORTED = new Set(['.xls', '.ods', '.fit', '.mat', '.json', '.xml']);

/** Opens the channel that tells most about the heart, or the one that the options name. */
export async function openHeartSignal(path: string, options: ReadOptions = {}): Promise<HeartSignal> {
  const recording = await openRecording(path, options);
  return toHeartSignal(path, chooseChannel(recording, options), options);
}

export async function openRecording(path: string, options: ReadOptions = {}): Promise<Recording> {
  if (options.rateHz !== undefined) checkRate('--rate', options.rateHz);
  const ofBand = await openEmpatica(path, options);
  if (ofBand) return { path, channels: ofBand };
  await fileSizeBytes(path);
  return { path, channels: await openChannels(path, options) };
}

function openChannels(path: string, options: ReadOptions): Promise<Channel[]> {
  const extension = extname(path).toLowerCase();
  if (extension === '.hea') return openWfdb(path, options);
  if (extension === '.edf' || extension === '.bdf') return openEdf(path, options);
  if (extension === '.xlsx' || extension === '.xlsm') return openWorkbook(path, options);
  if (extension === '.zip' || extension === '.gz')
    throw new InputError(path, 'is an archive; unpack it first');
  if (UNSUPPORTED.has(extension)) {
    throw new InputError(
      path,
      `${extension} files are not supported; export the recording as CSV, EDF or .xlsx`,
    );
  }
  const headerPath = `${path.slice(0, -extension.length)}.hea`;
  if ((extension === '.dat' || extension === '.atr') && existsSync(headerPath)) {
    throw new InputError(path, `is part of a WFDB record; give its header, ${headerPath}`);
  }
  return openText(path, options);
}
