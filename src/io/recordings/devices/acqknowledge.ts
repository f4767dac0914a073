import { InputError } from '../../../base/input-error.js';
import { checkChannelCount, checkRate } from '../limits.js';
import { secondsPerUnit } from '../names.js';
import { isNumber, numberIn, splitLines } from '../text/cells.js';
import { findDelimiter } from '../text/delimiter.js';
import type { Layout } from '../text/layout.js';
import type { Line } from '../text/lines.js';

const PERIOD = /^\W*(\d[\d.,e-]*)\s*([mµu]?sec)\/sample/i;
const HEADING = /^\W*CH\d+\W*$/i;

const periodAt = (head: readonly Line[]): number =>
  head.slice(0, 100).findIndex(({ text }) => PERIOD.test(text));

export const isAcqKnowledge = (head: readonly Line[]): boolean =>
  periodAt(head) >= 0 && /^\W*\d+\s+channels?\b/i.test(head[periodAt(head) + 1]?.text ?? '');

/**
 * BIOPAC's text gives the period, the count of channels, and two lines for each: its name and its unit. Then come
 * CH1, CH2 and the counts of samples. Its time column is left out, since it has only six digits.
 */
export function findAcqKnowledgeLayout(path: string, head: readonly Line[]): Layout {
  const at = periodAt(head);
  const [, period, unit] = PERIOD.exec(head[at]!.text)!;
  const headingAt = head.findIndex(
    ({ text }, i) =>
      i > at &&
      text.split(/[\s,;|]+/).some((cell) => HEADING.test(cell)) &&
      /\d/.test(head[i + 1]?.text ?? ''),
  );
  if (headingAt < 0 || !head[headingAt + 2])
    throw new InputError(path, 'has no rows under a heading of CH1, CH2 and so on');
  const delimiter = findDelimiter(path, head.slice(headingAt));
  const [headings, next] = splitLines(path, head.slice(headingAt, headingAt + 2), delimiter).map(
    ({ cells }) => cells,
  ) as [string[], string[]];
  checkChannelCount(path, headings.length);
  // An empty unit is an empty line, so the lines are found by their numbers.
  const lineAt = (offset: number): string =>
    head
      .find(({ lineNumber }) => lineNumber === head[at + 1]!.lineNumber + offset)
      ?.text.replace(/^[\s"]+|[\s",;|]+$/g, '') ?? '';
  const columns = [...headings.entries()]
    .filter(([, heading]) => HEADING.test(heading))
    .map(([index, heading], i) => ({
      index,
      name: lineAt(2 * i + 1),
      unit: lineAt(2 * i + 2),
      aliases: [heading.trim()],
    }));
  const hasCounts =
    !isNumber(next[0]) ||
    next.filter(isNumber).every((cell) => Number.isInteger(Number(cell)) && Number(cell) > 100);
  return {
    delimiter,
    firstDataLine: head[headingAt + (hasCounts ? 2 : 1)]!.lineNumber,
    width: headings.length,
    columns,
    statedRateHz: checkRate(
      path,
      1 / (Number(numberIn(period)) * secondsPerUnit({ name: '', unit: unit! })!),
    ),
  };
}
