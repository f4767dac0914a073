import { InputError } from '../../../base/input-error.js';
import { checkRate } from '../limits.js';
import type { Layout } from '../text/layout.js';
import type { Line } from '../text/lines.js';

/** Special values of the field that otherwise gives the seconds between readings. */
const INTERVAL_CODES = { everyBeat: 238, lapsOnly: 204 };

export const isHrm = (head: readonly Line[]): boolean => /^\s*\[Params\]/i.test(head[0]?.text ?? '');

/** A Polar file's last section holds intervals, or a heart rate beside speed, cadence and the like. */
export function findHrmLayout(path: string, head: readonly Line[]): Layout {
  const interval = Number(head.map(({ text }) => /^\s*Interval\s*=(.+)/i.exec(text)?.[1]).find(Boolean));
  if (Number.isNaN(interval)) throw new InputError(path, 'its [Params] give no Interval');
  const heading = head.findIndex(({ text }) => /^\s*\[HRData\]/i.test(text));
  const firstData = heading < 0 ? undefined : head[heading + 1];
  if (!firstData || interval === INTERVAL_CODES.lapsOnly)
    throw new InputError(path, 'holds no readings under [HRData]');
  const isEveryBeat = interval === INTERVAL_CODES.everyBeat;
  return {
    delimiter: ' ',
    firstDataLine: firstData.lineNumber,
    width: firstData.text.trim().split(/\s+/).length,
    columns: [isEveryBeat ? { index: 0, name: 'RR', unit: 'ms' } : { index: 0, name: 'HR', unit: 'bpm' }],
    statedRateHz: isEveryBeat ? undefined : checkRate(path, 1 / interval),
  };
}
