import { joinBlocks } from '../../rig/datasets/files.js';
import { type SimulatedDriver, simulateEcg } from '../../src/io/simulator/ecg.js';
import { simulateRhythm } from '../../src/io/simulator/rhythm.js';
import { scriptDurationS } from '../../src/io/simulator/script.js';

export const RESTING = {
  durationS: 60,
  heartRateBpm: 70,
  sinusArrhythmiaMs: 30,
  breathsPerMin: 14,
  noiseMv: 0.02,
};

/** A simulated ECG with its true beat times. */
export function ecgOf(changes: Partial<SimulatedDriver> = {}) {
  const driver = { script: [RESTING], seed: 7, sampleRateHz: 500, ...changes };
  const samples = joinBlocks([...simulateEcg(driver)]);
  const beatsS: number[] = [];
  for (const { timeS } of simulateRhythm(driver.script, driver.seed)) {
    if (timeS > scriptDurationS(driver.script)) break;
    beatsS.push(timeS);
  }
  return { samples, beatsS, sampleRateHz: driver.sampleRateHz };
}

export function ecgCsv(changes: Partial<SimulatedDriver> = {}) {
  const { samples, sampleRateHz } = ecgOf({ sampleRateHz: 250, ...changes });
  return `time (s),ECG (mV)\n${Array.from(samples, (mv, i) => `${i / sampleRateHz},${mv.toFixed(3)}\n`).join('')}`;
}

/** Cuts a list into blocks of the given sizes, over and over. */
export async function* inBlocks<List extends { length: number; slice(from: number, to: number): List }>(
  list: List,
  sizes: number[],
) {
  for (let offset = 0, i = 0; offset < list.length; i++) {
    const size = sizes[i % sizes.length]!;
    yield list.slice(offset, offset + size);
    offset += size;
  }
}
