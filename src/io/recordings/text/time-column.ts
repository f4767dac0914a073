import { median, stepsOf } from '../../../signal/dsp/statistics.js';
import { MAX_GAP_S } from '../limits.js';
import { isTimeName, kindByName, secondsPerUnit, wordsOf } from '../names.js';
import { isRising, looksLikeEcg } from '../series.js';
import { numberIn } from './cells.js';
import { agreesWith, measureClock } from './clock.js';
import type { CellReader } from './clock-times.js';
import type { PreviewedColumn, TimeColumn } from './table.js';

const COUNTER_NAME = /^$|\b(samples?|index|idx|row|count(er)?|n|no|nr|number|beat|id|unnamed)\b/;

/** Excel's day numbers for 1970 to 2099. With steps this small, the column counts days and not seconds. */
const EXCEL_DAYS = { first: 25_569, last: 73_050, longestStep: 5e-5 };
/** A clock that ticks more slowly cannot place beats. */
const COARSEST_TICK_S = 10;

export interface SeparatedColumns {
  readonly time?: TimeColumn;
  readonly counter?: PreviewedColumn;
  readonly signals: readonly PreviewedColumn[];
}

/** Separates the signal columns from the time column and any column of row numbers. */
export function separateTime(
  columns: readonly PreviewedColumn[],
  statedRateHz: number | undefined,
  warn: (words: string) => void,
): SeparatedColumns {
  const rest = columns.filter((column) => !isCounter(column));
  const plain = rest.filter(({ newReader }) => !newReader);
  // A time column on its own is a list of beats.
  if (plain.length === 0) return { signals: rest.length > 0 ? rest : columns };
  const counter = columns.find(isCounter);
  const hasEcg = plain.some(isEcg);
  const clock = rest.find(({ newReader }) => newReader);
  const unnamed = plain.slice(0, clock && !hasEcg ? 0 : 1).find(isUnnamedTime);
  const inNumbers = plain.length > 1 ? (plain.find(isNamedTime) ?? unnamed) : undefined;
  const signals = plain.filter((other) => other !== inNumbers);
  const secondsPerValue =
    inNumbers && (secondsPerUnit(inNumbers) ?? inferSecondsPerValue(inNumbers, hasEcg, statedRateHz));
  if (secondsPerValue) return { time: { ...inNumbers, secondsPerValue }, counter, signals };

  // Rising numbers beside a clock are the beats' own times.
  const isBeatList =
    plain.length === 1 && !hasEcg && plain[0]!.firstValues.length >= 30 && isRising(plain[0]!.firstValues);
  if (clock && !isBeatList) {
    const stepsS = stepsOf(clock.firstValues);
    const isCoarse = median(stepsS) === 0 && stepsS.every((stepS) => stepS === 0 || stepS >= COARSEST_TICK_S);
    if (!isCoarse || (hasEcg && stepsS.filter(Boolean).length > 1))
      return { time: { ...clock, secondsPerValue: 1 }, counter, signals };
    warn('its clock times are too coarse to use, so gaps in time go unseen');
  }
  const numbering = inNumbers ?? counter;
  if (!hasEcg || !numbering || !statedRateHz) return { counter, signals };
  return {
    time: { ...numbering, newReader: () => countReader(statedRateHz), secondsPerValue: 1 / statedRateHz },
    signals,
  };
}

/** Skipped sample numbers mean a gap. A counter that wraps or restarts does not. */
function countReader(rateHz: number): CellReader {
  let [last, count] = [Number.NaN, 0];
  return (cell) => {
    const value = numberIn(cell);
    if (value === undefined) return undefined;
    const step = value - last;
    count += step > 1 && step < MAX_GAP_S * rateHz ? step : 1;
    last = value;
    return count;
  };
}

const countsByOne = ({ firstValues }: PreviewedColumn): boolean =>
  firstValues.length > 1 && stepsOf(firstValues).every((step) => step === 1);

const isCounter = (column: PreviewedColumn): boolean =>
  COUNTER_NAME.test(wordsOf(column.name)) && secondsPerUnit(column) === undefined && countsByOne(column);

function isNamedTime(column: PreviewedColumn): boolean {
  // "RR time" names an interval, but "beat time" names the time column for the intervals.
  if (kindByName(column) === 'intervals') return false;
  return isTimeName(column) || (secondsPerUnit(column) !== undefined && isRising(column.firstValues));
}

const isUnnamedTime = (column: PreviewedColumn): boolean =>
  kindByName(column) === undefined && column.firstValues.length > 2 && isRising(column.firstValues);

/** The possible units differ by factors of 1000, so only one gives a plausible sample rate. */
function inferSecondsPerValue(
  column: PreviewedColumn,
  hasEcg: boolean,
  statedRateHz: number | undefined,
): number | undefined {
  const [start = 0] = column.firstValues;
  const step = (column.firstValues.at(-1)! - start) / column.firstValues.length;
  if (start >= EXCEL_DAYS.first && start <= EXCEL_DAYS.last && step > 0 && step < EXCEL_DAYS.longestStep)
    return 86_400;
  const units = [1, 1e-3, 1e-6, 1e-9];
  const clock = measureClock(column.firstValues);
  if (!clock) return 1;
  const stated = statedRateHz && units.find((unitS) => agreesWith(clock, statedRateHz * unitS));
  if (stated) return stated;

  // Beside an ECG, 0, 1, 2 may be milliseconds or sample numbers.
  if (hasEcg && median(stepsOf(column.firstValues)) === 1) return undefined;
  const slowestHz = hasEcg ? 2 : 1 / 90;
  return units.find((unitS) => clock.rateHz / unitS > slowestHz) ?? 1;
}

const isEcg = (signal: PreviewedColumn): boolean =>
  kindByName(signal) === 'ecg' ||
  (kindByName(signal) === undefined && !isRising(signal.firstValues) && looksLikeEcg(signal.firstValues));
