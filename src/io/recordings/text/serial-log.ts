import { shareOf } from '../series.js';
import type { Line } from './lines.js';

/** The Arduino IDE's "show timestamp". */
const PC_STAMP = /^(\d\d:\d\d:\d\d[.,]\d{3}) -> ?/;
/** The serial plotter's "name:value". */
const NAMED_VALUE = /([a-z_]\w*) ?[:=] ?(?=-?\d)/gi;
const ALL_NAMED = /^(?:[a-z_]\w* ?[:=] ?-?[\d.]+(?:[,\t ]+|$))+$/i;
/** What the usual sketch for an AD8232 prints while an electrode is off. */
const LEAD_OFF = '!';
/** About what a bootloader takes. */
const RESTART_GAP_S = 1;
/** Below this, a lost or doubled digit cannot be told from the signal. */
const LEAST_TELLING_VALUE = 100;

/** What an Arduino's serial monitor adds to the numbers. */
export interface SerialMarks {
  /** Removes the marks and leaves a plain table, with the PC's timestamps as its first column. */
  readonly strip: (lines: readonly Line[]) => Line[];
  /** By column. */
  readonly names: readonly (string | undefined)[];
}

export function findSerialMarks(head: readonly Line[]): SerialMarks | undefined {
  const bare = (text: string): string => text.replace(PC_STAMP, '').trim();
  const isStamped = shareOf(head, ({ text }) => PC_STAMP.test(text)) > 0.5;
  const named = head
    .map(({ text }) => bare(text))
    .filter((text) => text.length < 1000 && ALL_NAMED.test(text));
  const isNamed = named.length > head.length / 2;
  if (!isStamped && !isNamed && !head.some(({ text }) => text.trim() === LEAD_OFF)) return undefined;
  const strip = (lines: readonly Line[]): Line[] =>
    lines.flatMap(({ lineNumber, text }) => {
      const rest = isNamed ? bare(text).replace(NAMED_VALUE, '') : bare(text);
      if (rest === '') return [];
      const cells = rest === LEAD_OFF ? 'NaN' : isNamed || isStamped ? rest.replace(/[,;\s]+/g, '\t') : rest;
      return { lineNumber, text: isStamped ? `${PC_STAMP.exec(text)?.[1] ?? ''}\t${cells}` : cells };
    });
  const names = isNamed ? [...named[named.length >> 1]!.matchAll(NAMED_VALUE)].map(([, name]) => name) : [];
  return { strip, names: isStamped ? [undefined, ...names] : names };
}

/** The rows whose value lost a digit or ran into the next line's, as 12 or 511512 between 510 and 513. */
export function cutOrJoinedRows(values: ArrayLike<number>): number[] {
  const rows: number[] = [];
  for (let i = 0; i < values.length; i++) {
    const near = [values[i - 1], values[i + 1], values[i - 2], values[i + 2]].filter(
      Number.isFinite,
    ) as number[];
    // Two broken rows may follow each other, so a row is judged by the majority of its neighbours.
    const isOddBeside = (other: number): boolean =>
      other >= LEAST_TELLING_VALUE &&
      (values[i]! > 5 * other || (values[i]! < other / 3 && digitsOf(values[i]!) < digitsOf(other)));
    if (near.length >= 2 && near.filter(isOddBeside).length >= 0.75 * near.length) rows.push(i);
  }
  return rows;
}

const digitsOf = (value: number): number => String(Math.trunc(Math.abs(value))).length;

/** A board's clock starts over when it is reset. Mends the times in place, with a gap at each restart. */
export function restartMender(onRestart: (row: number) => void): (timesS: Float64Array) => void {
  let [lastS, offsetS] = [-Infinity, 0];
  return (timesS) => {
    for (const [i, timeS] of timesS.entries()) {
      if (Number.isNaN(timeS)) continue;
      if (timeS + offsetS < lastS - RESTART_GAP_S / 2) {
        offsetS = lastS + RESTART_GAP_S - timeS;
        onRestart(i);
      }
      lastS = timeS + offsetS;
      timesS[i] = lastS;
    }
  };
}
