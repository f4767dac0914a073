import { sum } from '../dsp/statistics.js';
import { type Band, bandPeakHz, bandPower, type Spectrum, welch } from '../dsp/welch.js';
import type { Measure } from './measures.js';
import { soundSegments, TACHOGRAM_RATE_HZ, type Tachogram } from './tachogram.js';

export const FREQUENCY_MEASURES = [
  'ulf',
  'vlf',
  'lf',
  'hf',
  'totalPower',
  'lfNorm',
  'hfNorm',
  'lfHf',
  'vlfPeakHz',
  'lfPeakHz',
  'hfPeakHz',
] as const;

interface HrvBand extends Band {
  /** Slower bands need longer Welch segments: removing a short one's mean would remove the band too. */
  readonly segmentS: number;
  /** Less signal than this cannot resolve the band. */
  readonly shortestS: number;
}

const ULF: HrvBand = { fromHz: 0, belowHz: 0.003, segmentS: 4096, shortestS: 3600 };
export const VLF: HrvBand = { fromHz: 0.003, belowHz: 0.04, segmentS: 256, shortestS: 256 };
export const LF: HrvBand = { fromHz: 0.04, belowHz: 0.15, segmentS: 64, shortestS: 50 };
export const HF: HrvBand = { fromHz: 0.15, belowHz: 0.4, segmentS: 64, shortestS: 30 };

/** Below this a band holds only rounding error, as under a pacemaker, and has no peak or ratio. */
const LEAST_POWER_MS2 = 1e-6;
const NO_POWER: Measure = { missing: 'nothing varies in this band' };

export function frequencyMeasures(
  tachogram: Tachogram,
  estimate: typeof welch = welch,
): Record<(typeof FREQUENCY_MEASURES)[number], Measure> {
  // LF and HF share one spectrum.
  const spectra = new Map<number, Spectrum | null>();
  const spectrumOf = (segmentS: number): Spectrum | null => {
    if (!spectra.has(segmentS)) {
      const segments = soundSegments(tachogram, segmentS);
      spectra.set(segmentS, segments.length > 0 ? estimate(segments, TACHOGRAM_RATE_HZ) : null);
    }
    return spectra.get(segmentS) ?? null;
  };
  const ulf = measureBand(tachogram, ULF, spectrumOf);
  const vlf = measureBand(tachogram, VLF, spectrumOf);
  const lf = measureBand(tachogram, LF, spectrumOf);
  const hf = measureBand(tachogram, HF, spectrumOf);
  const lfAndHf = total([lf.power, hf.power]);
  return {
    ulf: ulf.power,
    vlf: vlf.power,
    lf: lf.power,
    hf: hf.power,
    // By convention, total power leaves out ULF when the recording is too short to measure it.
    totalPower: total([typeof ulf.power === 'number' ? ulf.power : 0, vlf.power, lfAndHf]),
    lfNorm: ratio(lf.power, lfAndHf, 100),
    hfNorm: ratio(hf.power, lfAndHf, 100),
    lfHf: ratio(lf.power, hf.power, 1),
    vlfPeakHz: vlf.peakHz,
    lfPeakHz: lf.peakHz,
    hfPeakHz: hf.peakHz,
  };
}

/** Costin's table II. Unlike `lfNorm` and `hfNorm`, these are shares of a total that includes VLF. */
export function bandShares({
  vlf,
  lf,
  hf,
  lfHf,
}: Record<'vlf' | 'lf' | 'hf' | 'lfHf', Measure>): Record<'nVlf' | 'nLf' | 'nHf' | 'dLfHf' | 'svi', Measure> {
  const all = total([vlf, lf, hf]);
  const [nVlf, nLf, nHf] = [ratio(vlf, all, 100), ratio(lf, all, 100), ratio(hf, all, 100)];
  const dLfHf = typeof nLf !== 'number' ? nLf : typeof nHf !== 'number' ? nHf : Math.abs(nLf - nHf);
  return { nVlf, nLf, nHf, dLfHf, svi: lfHf };
}

function measureBand(
  tachogram: Tachogram,
  band: HrvBand,
  spectrumOf: (segmentS: number) => Spectrum | null,
): { power: Measure; peakHz: Measure } {
  const longEnough = tachogram.ms.length >= band.shortestS * TACHOGRAM_RATE_HZ;
  const spectrum = longEnough ? spectrumOf(band.segmentS) : null;
  if (!spectrum) {
    const missing = longEnough
      ? `no stretch of ${band.segmentS} s is free enough of gaps and artefacts`
      : `too short: needs ${band.shortestS} s of intervals`;
    return { power: { missing }, peakHz: { missing } };
  }
  const power = bandPower(spectrum, band);
  return { power, peakHz: power < LEAST_POWER_MS2 ? NO_POWER : bandPeakHz(spectrum, band) };
}

function total(parts: readonly Measure[]): Measure {
  return parts.find((part) => typeof part !== 'number') ?? sum(parts as number[]);
}

function ratio(part: Measure, whole: Measure, scale: number): Measure {
  if (typeof part !== 'number') return part;
  if (typeof whole !== 'number') return whole;
  return whole < LEAST_POWER_MS2 ? NO_POWER : (scale * part) / whole;
}
