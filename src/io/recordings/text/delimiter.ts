import { InputError } from '../../../base/input-error.js';
import { evenlyChosen, median, stepsOf } from '../../../signal/dsp/statistics.js';
import { isTimeName, kindByName, secondsPerUnit } from '../names.js';
import { isRising, shareOf } from '../series.js';
import { type Delimiter, isComment, isNumber, uncommented } from './cells.js';
import { isClockTime } from './clock-times.js';
import { isUnit, labelOf } from './labels.js';
import type { Line } from './lines.js';

const SAMPLED_LINES = { count: 2000, leastWithNumbers: 100 };
const ONE_NUMBER_WITH_COMMA = /^[-+\u2212]?\d+(,\d+)?(e[-+]?\d+)?$/i;

/** Judges by the lines that hold numbers, since titles may contain anything. */
export function findDelimiter(path: string, head: readonly Line[]): Delimiter {
  const sampled = evenlyChosen(head, SAMPLED_LINES.count).filter(holdsNumber);
  const data = sampled.length >= SAMPLED_LINES.leastWithNumbers ? sampled : head.filter(holdsNumber);
  if (data.length === 0) throw new InputError(path, 'holds no rows of numbers');
  const texts = data.slice(data.length >> 1).map(({ text }) => text.replace(/"[^"]*"/g, '0'));
  const most = (test: (text: string) => boolean): boolean => shareOf(texts, test) > 0.5;

  // Other marks may part the intervals within one cell.
  const header = head
    .slice(0, 100)
    .findLast(({ text }) => !/\b\d/.test(text) && text.split(',').some(namesIntervals));
  const names =
    header && !/[\t;|]/.test(header.text) ? header.text.split(',').filter((cell) => !isUnit(cell)) : [];
  if (names.length > 1 && most((text) => text.includes(',') && !/^[^,]*[\t;|]/.test(text))) return ',';

  const marked = (['\t', ';', '|'] as const).find((mark) => most((text) => text.includes(mark)));
  if (marked) return marked;
  if (most((text) => isClockTime(text) && !text.includes(','))) return '\n';
  if (most(isSpaceSeparated)) return ' ';
  if (!most((text) => text.includes(','))) return '\n';
  const mayBeOneColumn = shareOf(texts, (text) => ONE_NUMBER_WITH_COMMA.test(text.trim())) > 0.9;
  return mayBeOneColumn && commaIsDecimal(path, head) ? '\n' : ',';
}

const holdsNumber = (line: Line): boolean =>
  !isComment(line) && line.text.split(/[\s,;|"[\]]+/).some((cell) => isNumber(cell) || isClockTime(cell));

const namesIntervals = (name: string): boolean => kindByName({ name, unit: '' }) === 'intervals';

/** Any comma must then be a decimal one, as in "0,004 1,25". */
function isSpaceSeparated(text: string): boolean {
  const cells = text.trim().split(/\s+/);
  return cells.length > 1 && cells.every((cell) => !cell.includes(',') || ONE_NUMBER_WITH_COMMA.test(cell));
}

/** Settles whether "0,812" is one number or two. */
function commaIsDecimal(path: string, head: readonly Line[]): boolean {
  const data = head.filter(({ text }) => ONE_NUMBER_WITH_COMMA.test(text.trim()));
  if (data.length === 0) return false;
  const pairs = data.map(({ text }) => text.trim().split(','));
  if (pairs.some(([, after]) => after !== undefined && /^0\d/.test(after))) return true;
  const [before, after] = [0, 1].map((i) => pairs.map((pair) => Number(pair[i]))) as [number[], number[]];
  // Among so many decimals, some would start with a zero. This is a clock beside a signal.
  if (pairs.length > 200 && median(after) >= 100 && [before, after].some(isRising)) return false;

  const above = head.slice(0, head.indexOf(data[0]!)).map((line) => uncommented(line).text.split(','));
  const [first, second] = (above.at(-1) ?? []).map((cell) => labelOf(cell));
  // In "time,adc" and "ms,volts", the second word is not the unit of the first.
  if (first && second?.name && (isTimeName(first) || secondsPerUnit(first)) && !secondsPerUnit(second))
    return false;
  const names = above.findLast((cells) => !cells.every(isUnit)) ?? [];
  if (names.length === 2 && !isUnit(names[1]!)) return false;
  if (names[0] !== undefined && kindByName({ name: names[0], unit: '' })) return true;

  const steps = stepsOf(before);
  if (steps.length > 1 && steps.every((step) => step > 0 && step === steps[0])) return false;
  // A board's clock in milliseconds or microseconds, with jitter. Beat times have larger or less even steps.
  const usual = median(steps);
  const isSteady = usual >= 1000 && shareOf(steps, (step) => Math.abs(step / usual - 1) < 0.005) > 0.9;
  if (isRising(before) && ((usual >= 2 && usual <= 20) || isSteady)) return false;
  const shown = data.find(({ text }) => text.includes(',')) ?? data[0]!;
  // Such small values are not a time or a row number, so they must be the whole part of a decimal number.
  if (before.every((whole) => Math.abs(whole) <= 3)) return true;
  throw new InputError(
    `${path}:${shown.lineNumber}`,
    `"${shown.text}" may be one number or two; add a first line that names the columns, such as "RR" or "time,RR"`,
  );
}
