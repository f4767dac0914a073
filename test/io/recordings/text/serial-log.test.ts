import { expect, it, vi } from 'vitest';
import { ecgOf, RESTING } from '../../../support/ecg.js';
import { lines, readText } from '../support.js';

const counts = Array.from(
  ecgOf({ sampleRateHz: 250, script: [{ ...RESTING, durationS: 20 }] }).samples,
  (mv) => Math.round(400 + 300 * mv),
);
const BROKEN: Record<number, (text: string) => string> = {
  0: (text) => text.slice(-1),
  700: (text) => text + text,
  1500: (text) => `${text.slice(0, -2)}\u0001\uFFFD`,
  2200: (text) => text.slice(0, -1),
};
const expected = counts.map((count, i) => (i in BROKEN ? Number.NaN : count));
const logOf = (lineAt: (i: number) => string) =>
  lines(counts.length, (i) => BROKEN[i]?.(lineAt(i)) ?? lineAt(i));

it('takes cut, joined and garbled lines as missing samples, and says how many', async () => {
  const onWarning = vi.fn();
  const { kind, values } = await readText(`Starting...\r\n${logOf((i) => `${counts[i]}`)}`, {
    rateHz: 250,
    onWarning,
  });
  expect([kind, values]).toEqual(['ecg', expected]);
  expect(onWarning).toHaveBeenCalledExactlyOnceWith(
    expect.stringContaining(':2: the first of 4 broken lines'),
  );
});

it("takes the rate from the board's milliseconds", async () => {
  const { rateHz, values } = await readText(logOf((i) => `${61_000 + 4 * i},${counts[i]}`));
  expect([rateHz, values]).toEqual([250, expected]);
});

it("takes it from the IDE's stamps, which come in bursts, and the names from the plotter's labels", async () => {
  const stampAt = (i: number) => new Date(4 * (i - (i % 8))).toISOString().slice(11, 23);
  const text = lines(
    counts.length,
    (i) => `${stampAt(i)} -> ${i >= 100 && i < 200 ? '!' : `Temp:300,ECG:${counts[i]}`}`,
  );
  expect(await readText(text)).toMatchObject({
    rateHz: 250,
    values: counts.map((count, i) => (i >= 100 && i < 200 ? Number.NaN : count)),
  });
});

it('skips nothing in a table with a header unless asked to, and never calls a short interval broken unasked', async () => {
  const text = `ECG\n${logOf((i) => `${counts[i]}`)}`;
  await expect(readText(text, { rateHz: 250 })).rejects.toThrow(/:1502: .*give --skip-broken/);
  expect((await readText(text, { rateHz: 250, skipsBroken: true })).values).toEqual(expected);
  expect((await readText(lines(400, (i) => (i === 200 ? 90 : 800 + 9 * (i % 3))))).values[200]).toBe(90);
});

it("makes a gap of a pause in the IDE's stamps, and holds a stated rate against them", async () => {
  const stampAt = (i: number) =>
    new Date(4 * (i - (i % 8)) + (i < 2000 ? 0 : 10_000)).toISOString().slice(11, 23);
  const text = lines(counts.length, (i) => `${stampAt(i)} -> ${counts[i]}`);
  const { rateHz, values } = await readText(text);
  expect([rateHz, values.filter(Number.isNaN).length]).toEqual([250, 2500]);
  await expect(readText(text, { rateHz: 500 })).rejects.toThrow('the timestamps give 250 Hz');
});

it('loses no lines between two stray quotes', async () => {
  const { values } = await readText(
    lines(counts.length, (i) => (i === 1000 || i === 3000 ? '"x' : counts[i])),
    { rateHz: 250 },
  );
  expect(values).toEqual(counts.map((count, i) => (i === 1000 || i === 3000 ? Number.NaN : count)));
});

it.each([4, 4000])('makes a gap of a reset, with a clock that counts %i a sample', async (step) => {
  const { rateHz, values } = await readText(
    lines(counts.length, (i) => `${step * (i < 2000 ? 9000 + i : i - 1700)},${counts[i]}`),
  );
  expect([rateHz, values.filter(Number.isFinite), values.length - counts.length]).toEqual([250, counts, 249]);
});
