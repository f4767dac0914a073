import { MAX_GAP_S } from '../limits.js';

/** Reads one column's cells in order, as seconds. It keeps state, so each pass over a file needs a new one. */
export type CellReader = (cell: string, lineNumber: number) => number | undefined;

const DATE = String.raw`\d{1,4}[-/. ](?:\d{1,2}|[a-z]{3})[-/. ]\d{1,4}`;
const TIME = String.raw`(?:(\d{1,3}):)?(\d{1,3}):(\d\d)(?:[.,](\d+))?`;
const ZONE = String.raw`z|utc|([-+])(\d\d):?(\d\d)?`;
const CLOCK_TIME = new RegExp(
  String.raw`^['[]*(?:${DATE}(?:t|,? +))?${TIME} ?(?:([ap])m)? ?(?:${ZONE})?(?: ${DATE})?[\]']*$`,
  'i',
);
const LONGEST_CELL = 60;
/** Stamps from a phone or a PC come a little out of order. */
const MOST_BACK_S = 2;

/** Ignores the date, since no gap may last a day. Rejects "12:30", which could start with hours or minutes. */
function clockTimeIn(cell: string): { seconds: number; periodS: number } | undefined {
  const match = cell.length <= LONGEST_CELL && cell.includes(':') ? CLOCK_TIME.exec(cell.trim()) : null;
  if (!match) return undefined;
  const [, hours, minutes, seconds, fraction, half, sign, zoneHours = 0, zoneMinutes = 0] = match;
  if (hours === undefined && fraction === undefined) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours ?? 0);
  const zoneS = (sign === '-' ? -60 : 60) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return {
    seconds: 3600 * hour + 60 * Number(minutes) + Number(`${seconds}.${fraction ?? 0}`) - zoneS,
    periodS: hours === undefined ? 3600 : 86_400,
  };
}

export const isClockTime = (cell: string = ''): boolean => clockTimeIn(cell) !== undefined;

/** Seconds since the first row, also across midnight. A clock change, such as to summer time, leaves no gap. */
export function clockReader(onJump?: (lineNumber: number, jumpS: number) => void): CellReader {
  let lastS: number | undefined;
  let [elapsedS, usualStepS] = [0, 0];
  return (cell, lineNumber) => {
    const time = clockTimeIn(cell);
    if (!time) return cell.trim() === '' ? Number.NaN : undefined;
    const changeS = time.seconds - (lastS ?? time.seconds);
    const stepS = changeS - time.periodS * Math.round(changeS / time.periodS);
    lastS = time.seconds;
    if (stepS < -MOST_BACK_S || stepS >= MAX_GAP_S) onJump?.(lineNumber, stepS);
    else usualStepS = stepS;
    // To the microsecond, so that the sum of the steps gathers no rounding error.
    elapsedS = Math.round(1e6 * (elapsedS + usualStepS)) / 1e6;
    return elapsedS;
  };
}
