import { InputError } from '../../common/input-error.js';
import { checkChannelCount, checkRate } from '../limits.js';
import { kindByName, type Label } from '../names.js';
import {
  type Delimiter,
  isComment,
  isNumber,
  isWord,
  numberIn,
  type Row,
  splitLines,
  uncommented,
} from './cells.js';
import { findDelimiter } from './delimiter.js';
import { isUnit, labelOf } from './labels.js';
import type { Line } from './lines.js';

/** How a text file is laid out. */
export interface Layout {
  readonly delimiter: Delimiter;
  readonly firstDataLine: number;
  /** The most cells that a row may fill. */
  readonly width: number;
  /** The columns of numbers. */
  readonly columns: readonly TextColumn[];
  readonly statedRateHz: number | undefined;
}

/** The name is empty in a file without a header. */
export interface TextColumn extends Label {
  readonly index: number;
}

const RATE_NOTE =
  /\b(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs)(?:[\s_([]*(k?hz)[)\]]?)?[\s:=,;"]*(\d+(?:[.,]\d+)?)[\s,;"]*(k?hz)?/i;
const LABELS_NOTE = /^\s*labels\s*:=\s*/i;
const MAX_HEADER_LINES = 1000;

export function findLayout(path: string, head: readonly Line[]): Layout {
  const delimiter = findDelimiter(path, head);
  const rows = splitLines(
    path,
    head.filter((line) => !isComment(line)),
    delimiter,
  );
  const firstNumeric = rows.findIndex(({ cells }) => cells.some(isNumber));
  const body = rows.slice(Math.max(firstNumeric, Math.min(rows.length >> 1, MAX_HEADER_LINES)));
  const width = checkChannelCount(path, usualWidth(body));
  const indices = Array.from({ length: width }, (_, index) => index).filter((index) =>
    isNumeric(body, index),
  );
  const firstData = rows.find(({ cells }) => startsData(cells, indices));
  if (!firstData) throw new InputError(path, 'holds no column of numbers');

  const above = head.filter(({ lineNumber }) => lineNumber < firstData.lineNumber);
  const [names = [], units = []] = findHeader(path, above, delimiter, indices.at(-1)! + 1);
  return {
    delimiter,
    firstDataLine: firstData.lineNumber,
    width: Math.max(width, names.length),
    columns: indices.map((index) => ({ index, ...labelOf(names[index], units[index]) })),
    statedRateHz: findStatedRate(path, above),
  };
}

/** The widest that more than a stray row gets: some writers leave out a row's empty last cells. */
function usualWidth(body: readonly Row[]): number {
  const widths = body.map(({ cells }) => cells.length).sort((a, b) => b - a);
  return widths[widths.length > 2 ? Math.ceil(widths.length / 1000) : 0] ?? 1;
}

function isNumeric(body: readonly Row[], index: number): boolean {
  let numbersOverWords = 0;
  for (const { cells } of body) {
    const value = numberIn(cells[index]);
    if (!Number.isNaN(value)) numbersOverWords += value === undefined ? -1 : 1;
    if (Math.abs(numbersOverWords) > 20) break;
  }
  return numbersOverWords > 0;
}

/** A word after a number does not make a title of the row: it is a fault, to be reported. */
function startsData(cells: readonly string[], indices: readonly number[]): boolean {
  const firstFilled = indices.map((index) => cells[index]?.trim()).find(Boolean);
  return firstFilled !== undefined && !/^--/.test(firstFilled) && !isWord(firstFilled);
}

/** The row of names and the row of units under it, as far as the lines above the data have them. */
function findHeader(
  path: string,
  above: readonly Line[],
  delimiter: Delimiter,
  width: number,
): (readonly string[])[] {
  const candidates = above.flatMap((line) => {
    const cells = headerCells(path, line, delimiter, width);
    const namesSomething = cells.some((cell) => isUnit(cell) || kindByName(labelOf(cell)));
    const isProse = RATE_NOTE.test(line.text) || (isComment(line) && !namesSomething);
    return cells.length >= width && cells.some(isWord) && !isProse ? [{ cells, line }] : [];
  });
  const plain = candidates.filter(({ line }) => !isComment(line));
  const rows = (plain.length > 0 ? plain : candidates).map(({ cells }) => cells);
  const endsInUnits = rows.length > 1 && rows.at(-1)!.some(isUnit) && !rows.at(-1)!.some(namesHeartSignal);
  return rows.slice(endsInUnits ? -2 : -1);
}

const namesHeartSignal = (cell: string): boolean => !isUnit(cell) && kindByName(labelOf(cell)) !== undefined;

function headerCells(path: string, line: Line, delimiter: Delimiter, width: number): readonly string[] {
  const text = (isComment(line) ? uncommented(line).text.replace(/"/g, '') : line.text).replace(
    LABELS_NOTE,
    '',
  );
  if (delimiter !== ' ') return splitLines(path, [{ ...line, text }], delimiter)[0]!.cells;
  // Spaces also occur within names, so only a split into the right number of cells is believed.
  const splits = [/\s+/, /\s+(?![\s([])/, /\s{2,}|\t/, /(?<=[")\]])\s+/].map((gap) => text.trim().split(gap));
  return splits.find((cells) => cells.length === width) ?? [];
}

function findStatedRate(path: string, above: readonly Line[]): number | undefined {
  for (const { lineNumber, text } of above) {
    const [, unitBefore, value, unitAfter] = RATE_NOTE.exec(text) ?? [];
    if (value === undefined) continue;
    const hzPerUnit = /k/i.test(unitAfter ?? unitBefore ?? '') ? 1000 : 1;
    return checkRate(`${path}:${lineNumber}`, numberIn(value)! * hzPerUnit);
  }
  return undefined;
}
