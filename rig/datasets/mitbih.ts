import { mean, median, standardDeviation } from '../../src/signal/dsp/statistics.js';
import { readAnnotations, readBeatAnnotations } from './annotations.js';
import { loadChannel, recordingPath, type Samples } from './files.js';

// biome-ignore format: a table
export const DS1 = [
  101, 106, 108, 109, 112, 114, 115, 116, 118, 119, 122,
  124, 201, 203, 205, 207, 208, 209, 215, 220, 223, 230,
].map((record) => `mitdb/${record}`);
export const PACED = [102, 104, 107, 217].map((record) => `mitdb/${record}`);
export const NSTDB = [118, 119].flatMap((record) =>
  ['24', '18', '12', '06', '00', '_6'].map((level) => `nstdb/${record}e${level}`),
);
/** The DS1 records with next to no ectopic beats or marked noise. */
export const CLEAN = [101, 109, 112, 115, 122, 124, 220, 230].map((record) => `mitdb/${record}`);

export type NoiseKind = 'em' | 'ma' | 'bw';

export interface AnnotatedEcg extends Samples {
  readonly name: string;
  readonly beatsS: readonly number[];
  readonly flutter: readonly { fromS: number; toS: number }[];
}

export async function loadAnnotated(record: string, channelIndex: number = 0): Promise<AnnotatedEcg> {
  const { samples, sampleRateHz } = await loadChannel(recordingPath(`${record}.hea`), channelIndex);
  const path = recordingPath(`${record}.atr`);
  const beatsS = (await readBeatAnnotations(path)).map((beat) => beat.sample / sampleRateHz);
  const marks = await readAnnotations(path);
  const timesOf = (symbol: string): number[] =>
    marks.filter((mark) => mark.symbol === symbol).map((mark) => mark.sample / sampleRateHz);
  const endsS = timesOf(']');
  const flutter = timesOf('[').map((fromS, i) => ({ fromS, toS: endsS[i] ?? Infinity }));
  return { name: record.split('/')[1]!, samples, sampleRateHz, beatsS, flutter };
}

export function loadNoise(kind: NoiseKind, channelIndex: number = 0): Promise<Samples> {
  return loadChannel(recordingPath('nstdb', `${kind}.hea`), channelIndex);
}

/** Adds noise throughout, with a standard deviation of so many QRS heights. */
export function addNoise(ecg: AnnotatedEcg, noise: Samples, qrsHeights: number): AnnotatedEcg {
  const gain = (qrsHeights * qrsHeight(ecg)) / standardDeviation([...noise.samples]);
  return { ...ecg, samples: ecg.samples.map((sample, i) => sample + gain * noise.samples[i]!) };
}

/**
 * Adds noise as the Noise Stress Test Database does: from minute five, two minutes on and two off. Signal
 * power is an eighth of the squared QRS height, and noise power is measured about each second's own mean.
 */
export function addNoiseBursts(ecg: AnnotatedEcg, noise: Samples, signalToNoiseDb: number): AnnotatedEcg {
  const rateHz = ecg.sampleRateHz;
  const noiseRms = trimmedMean(
    Array.from({ length: 300 }, (_, s) =>
      standardDeviation([...noise.samples.subarray(s * rateHz, (s + 1) * rateHz)]),
    ),
  );
  const gain = qrsHeight(ecg) / Math.sqrt(8 * 10 ** (signalToNoiseDb / 10)) / noiseRms;
  // Summing the noise's steps switches it on and off without a jump.
  let added = 0;
  const samples = ecg.samples.map((sample, i) => {
    if (isInNoiseBurst(i / rateHz)) added += gain * (noise.samples[i]! - noise.samples[i - 1]!);
    return sample + added;
  });
  return { ...ecg, samples };
}

export function isInNoiseBurst(timeS: number): boolean {
  return timeS >= 300 && (timeS - 300) % 240 < 120;
}

function qrsHeight({ samples, sampleRateHz, beatsS }: AnnotatedEcg): number {
  return median(
    beatsS.slice(1, 301).map((timeS) => {
      const qrs = samples.subarray((timeS - 0.05) * sampleRateHz, (timeS + 0.05) * sampleRateHz);
      return Math.max(...qrs) - Math.min(...qrs);
    }),
  );
}

function trimmedMean(values: number[]): number {
  const trimmed = Math.round(values.length / 20);
  return mean(values.sort((a, b) => a - b).slice(trimmed, -trimmed));
}
