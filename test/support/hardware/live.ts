import { onTestFinished, vi } from 'vitest';
import { DEFAULT_SETTINGS } from '../../../src/base/settings/schema.js';
import { findBeats } from '../../../src/stress/monitor/find-beats.js';
import { LiveEcg } from '../../../src/unit/hardware/live-ecg.js';
import { inBlocks } from '../ecg.js';
import { scratchFile } from '../scratch.js';

export const configFlags = (settings: object) => [
  '--config',
  scratchFile('config.json', JSON.stringify(settings)),
];

export function newLiveEcg() {
  const warn = vi.fn();
  const ecg = new LiveEcg('device', warn);
  onTestFinished(() => ecg.close());
  return { ecg, warn };
}

/** Gathers a live signal. `done` resolves once it is closed. */
export function gather(ecg: LiveEcg) {
  const samples: number[] = [];
  const done = (async () => {
    for await (const block of ecg.signal.blocks) for (const volts of block) samples.push(volts);
    return samples;
  })();
  return { samples, done };
}

export async function beatsIn(samples: ArrayLike<number>, sampleRateHz = 500) {
  const blocks = inBlocks(Float64Array.from(samples), [5000]);
  return (await findBeats({ kind: 'ecg', origin: 'test', sampleRateHz, blocks }, DEFAULT_SETTINGS)).beats;
}

/** What the monitor would use: the times between trusted neighbours. */
export const trustedIntervals = (beats) =>
  beats
    .slice(1)
    .flatMap((beat, i) =>
      beat.trusted && beats[i].trusted ? { endS: beat.timeS, ms: 1000 * (beat.timeS - beats[i].timeS) } : [],
    );

/** The frequency of a sine about `middle`, from its rising crossings, within unbroken stretches. */
export function sineHz(samples: number[], middle: number) {
  const rises = samples.flatMap((value, i) =>
    samples[i - 1] < middle && value >= middle ? i - (value - middle) / (value - samples[i - 1]) : [],
  );
  const periods = rises
    .slice(1)
    .map((at, i) => at - rises[i])
    .sort((a, b) => a - b);
  return 500 / periods[periods.length >> 1];
}
