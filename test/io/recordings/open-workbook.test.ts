import { expect, it } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { scratchFile } from '../../support/scratch.js';
import { readHeart } from './support.js';

const workbook = async (sheets: Record<string, unknown[][]>) =>
  scratchFile(
    'a.xlsx',
    await writeExcelFile(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data }))).toBuffer(),
  );
const intervalsMs = Array.from({ length: 60 }, (_, i) => 800.5 + (i % 7));
const column = (values: number[]) => [['RR (ms)'], ...values.map((ms) => [ms])];

it('finds the recording behind a cover sheet, a title, empty rows and a row of units', async () => {
  const path = await workbook({
    Summary: [
      ['Mean RR', 803],
      ['Age', 51],
    ],
    Data: [
      ['Export of "rest"'],
      [null],
      [null, 'Beat', 'RR\ninterval'],
      [null, null, 'ms'],
      ...intervalsMs.map((ms, i) => [null, i + 1, ms]),
    ],
  });
  expect(await readHeart(path)).toMatchObject({ kind: 'intervals', values: intervalsMs });
});

it('takes the rate from cells formatted as times, and numbers that were typed as text', async () => {
  const rows = Array.from({ length: 1000 }, (_, i) => [
    { value: new Date(Date.UTC(2024, 0, 1, 23, 59, 58, 4 * i)), format: 'hh:mm:ss.000' },
    i % 2 ? '0,5' : 0.25,
  ]);
  const { rateHz, values } = await readHeart(await workbook({ ECG: [['Time', 'ECG'], ...rows] }));
  expect([rateHz, values]).toEqual([250, rows.map((_, i) => (i % 2 ? 0.5 : 0.25))]);
});

it('asks which of two recordings is meant, and names the row of a word', async () => {
  const path = await workbook({
    Rest: column(intervalsMs),
    Task: [...column(intervalsMs.map((ms) => ms - 100)), ['n.d.']],
  });
  await expect(readHeart(path)).rejects.toThrow('give --sheet one of "Rest", "Task"');
  expect((await readHeart(path, { sheet: 'rest' })).values).toEqual(intervalsMs);
  await expect(readHeart(path, { sheet: 'Task' })).rejects.toThrow(/sheet "Task":62: "n.d."/);
});
