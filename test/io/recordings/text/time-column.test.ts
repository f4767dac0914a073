import { expect, it } from 'vitest';
import { lines, readText } from '../support.js';

it.each([100, 25_000])(
  'makes a gap of sample numbers that skip after row %i, and runs on where they wrap',
  async (row) => {
    const { values } = await readText(
      `sample,ECG\n${lines(30_000, (i) => `${(i < row ? i : i + 50) % 28_000},${i % 9}`)}`,
      { rateHz: 250 },
    );
    expect([values.length, values.findIndex(Number.isNaN)]).toEqual([30_050, row]);
  },
);

it("reads Excel's numbers of days", async () => {
  expect(
    (
      await readText(
        `time,ECG\n${lines(5000, (i) => `${(45_356.5 + i / 250 / 86_400).toFixed(10)},${i % 9}`)}`,
      )
    ).rateHz,
  ).toBe(250);
});

it('takes no mean under a table for a beat', async () => {
  await expect(readText(`Beat,RR\n${lines(50, (i) => `${i},800`)}Mean,800\n`)).rejects.toThrow(
    /:52: "Mean" in column "Beat"/,
  );
});

it('reads intervals along one row, and asks about those in several columns', async () => {
  const row = [812, 790, 805, 799, 820, 811, 795, 802, 808, 797];
  for (const separator of [',', ', ', ' ', ';'])
    expect((await readText(row.join(separator))).values).toEqual(row);
  await expect(readText(lines(20, (i) => row.map((ms) => ms + (i % 3)).join(' ')))).rejects.toThrow(
    'give --channel "column 1"',
  );
});

it('reads a list of annotations by its clock, with --holds beats', async () => {
  const text = lines(
    40,
    (i) => `  0:${(1 + 0.8 * i).toFixed(3).padStart(6, '0')}  ${360 + 288 * i}  N  0  0`,
  );
  expect((await readText(text, { holds: 'beats' })).values).toEqual(Array(39).fill(800));
});
