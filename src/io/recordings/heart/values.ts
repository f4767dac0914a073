import { median } from '../../../signal/dsp/statistics.js';

/** Judged by the median, so that artefacts and the zeros of a lost signal do not count. */
export function typicalValue(values: readonly number[]): number {
  const filled = values.filter((value) => value !== 0);
  return filled.length > 0 ? median(filled) : Number.NaN;
}

export const isHeartRate = (bpm: number): boolean => bpm >= 24 && bpm <= 250;

export const isHeartPeriod = (seconds: number): boolean => isHeartRate(60 / seconds);

/** In seconds or milliseconds. */
export const mayBeInterval = (value: number): boolean => isHeartPeriod(value) || isHeartPeriod(value / 1000);

/** Rounded to a nanosecond, so that 1.001 s gives the same number as 1001 ms. */
export const toMs = (seconds: number): number => Math.round(seconds * 1e9) / 1e6;
