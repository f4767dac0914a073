import type { HeartSignal } from '../base/heart-signal.js';
import { openHeartSignal, type ReadOptions } from '../io/recordings/open.js';
import type { Flags } from './options.js';
import { note, warn } from './output.js';
import { progressBar } from './progress.js';

export function openSignal(path: string, flags: Flags): Promise<HeartSignal> {
  return openHeartSignal(path, { ...readOptionsFrom(flags), onProgress: progressBar(path) });
}

export function readOptionsFrom({ channel, rate, holds, sheet, skipBroken }: Flags): ReadOptions {
  return { channel, rateHz: rate, holds, sheet, skipsBroken: skipBroken, onWarning: warn, onRead: note };
}
