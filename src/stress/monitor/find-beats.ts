import type { HeartSignal } from '../../base/heart-signal.js';
import { InputError } from '../../base/input-error.js';
import type { Settings } from '../../base/settings/schema.js';
import type { Beat } from '../../signal/ecg/beat.js';
import { createDetector } from '../../signal/ecg/detector.js';
import { extendStretches, type SpoiledStretch } from '../../signal/ecg/stretches.js';
import { EcgFeed } from './feeds/ecg-feed.js';
import { runFeed } from './feeds/second.js';

export interface BeatReport {
  readonly sampleRateHz: number;
  readonly durationS: number;
  readonly beats: readonly Beat[];
  readonly spoiled: readonly SpoiledStretch[];
}

/** Runs the live detector over a whole ECG. */
export async function findBeats(signal: HeartSignal, settings: Settings): Promise<BeatReport> {
  if (signal.kind !== 'ecg') {
    throw new InputError(signal.origin, `holds ${signal.kind}, but finding beats needs an ECG`);
  }
  const { sampleRateHz } = signal;
  const feed = new EcgFeed(createDetector(signal, settings.ecg), sampleRateHz);
  const beats: Beat[] = [];
  const spoiled: SpoiledStretch[] = [];
  let durationS = 0;
  for await (const second of runFeed(feed, signal.blocks)) {
    beats.push(...second.beats);
    if (second.fault) extendStretches(spoiled, second.timeS, second.fault);
    durationS = second.timeS;
  }
  return { sampleRateHz, durationS, beats, spoiled };
}
