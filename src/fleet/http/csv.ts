import { setImmediate } from 'node:timers/promises';
import { stringify } from 'csv-stringify/sync';
import type { FleetAlert } from '../../base/protocol/fleet-api.js';

const COLUMNS: readonly (keyof FleetAlert)[] = [
  'raisedAt',
  'unit',
  'unitName',
  'kind',
  'level',
  'cause',
  'driver',
  'timeBasis',
  'receivedAt',
  'answeredAt',
  'clearedAt',
  'clearedBy',
  'acknowledgedAt',
  'acknowledgedBy',
  'note',
  'id',
];

/**
 * A spreadsheet that splits at semicolons ignores quotes that do not begin its own field, so a formula can
 * start after any separator, and not only at the start of a cell.
 */
const FORMULA_START = /(?<=^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/gu;

/**
 * Starts with a byte-order mark, so that Excel reads UTF-8. An apostrophe keeps text from being run as a
 * formula.
 */
export async function* alertsAsCsv(pages: AsyncIterable<readonly FleetAlert[]>): AsyncGenerator<string> {
  const cast = { string: (text: string): string => text.replace(FORMULA_START, "'") };
  const options = { record_delimiter: 'windows', quoted_match: /[\r\n]/, cast } as const;
  yield stringify([[...COLUMNS]], { ...options, bom: true });
  for await (const page of pages) {
    yield stringify([...page], { ...options, columns: COLUMNS });
    await setImmediate();
  }
}
