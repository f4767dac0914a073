import { describe, expect, it } from 'vitest';
import { swinging } from '../../../support/intervals.js';
import { lines, readText } from '../support.js';

/** The intervals that end in each second, as a strap sends them. */
function messagesOf(lengthsMs: number[]) {
  const messages: number[][] = [];
  let endMs = 0;
  for (const ms of lengthsMs) {
    endMs += ms;
    while (messages.length <= endMs / 1000) messages.push([]);
    messages.at(-1).push(ms);
  }
  return messages;
}
const padded = (rr: number[], pad: number | string) => [0, 1, 2].map((i) => rr[i] ?? pad);
const inSeconds = (rr: number[]) => rr.map((ms) => ms / 1000);

describe.each([430, 700, 1150])('a row a second, with intervals around %i ms', (meanMs) => {
  const lengthsMs = swinging(200, meanMs, [{ hz: 0.23, ms: 30 }]).map(Math.round);
  const messages = messagesOf(lengthsMs);

  it.each<[string, string, (rr: number[], s: number) => unknown]>([
    ['further columns', 'hr,rr1,rr2,rr3', (rr) => [80, ...padded(rr, '')]],
    ['columns in any order', 'RR_3,RR_1,HR,RR_2', (rr) => [rr[2] ?? 0, rr[0] ?? 0, 80, rr[1] ?? 0]],
    ['decimal commas', 'IBI1;IBI2;IBI3', (rr) => padded(inSeconds(rr), -1).join(';').replaceAll('.', ',')],
    ['cells past the header', 'time,hr,rr', (rr, s) => [s, 80, ...rr]],
    ['cells past a remark', 'time,rr,remark', (rr, s) => [s, rr[0], 'fine', ...rr.slice(1)]],
    ['no header', '', (rr, s) => [s, 80, ...rr]],
    ['one cell with spaces', 'time,rr', (rr, s) => [s, rr.join(' ')]],
    ['one cell with semicolons', 'time,hr,rr', (rr, s) => [s, 80, rr.join(';')]],
    ['one cell with commas', 'time;rr;hr', (rr, s) => `${s};${rr};80`],
    ['brackets', 'time,hr,rrsMs', (rr, s) => `${s},80,"[${rr.join(', ')}]"`],
    ['padding', 'RR', (rr) => padded(inSeconds(rr), 65.535).join('|')],
  ])('in %s', async (_, header, rowOf) => {
    const { values, endsS } = await readText(
      `${header}\n${lines(messages.length, (i) => `${rowOf(messages[i], i + 1)}`)}`,
    );
    expect(values).toEqual(lengthsMs);
    expect(Math.abs(endsS.at(-1) - messages.length)).toBeLessThan(1.5);
  });
});

it('parts the intervals of an irregular rhythm at commas', async () => {
  const lengthsMs = Array.from({ length: 300 }, (_, i) => 600 + Math.round(200 * Math.sin(i * i)));
  expect(
    (
      await readText(
        `time;rr\n${messagesOf(lengthsMs)
          .map((rr, s) => `${s};${rr}`)
          .join('\n')}`,
      )
    ).values,
  ).toEqual(lengthsMs);
});

it('makes a gap of many empty rows', async () => {
  const messages = messagesOf(Array(200).fill(700)).toSpliced(50, 0, ...Array(30).fill([]));
  const { endsS } = await readText(
    `hr,rr1,rr2,rr3\n${lines(messages.length, (i) => `80,${padded(messages[i], '')}`)}`,
  );
  expect(endsS.at(-1)).toBeCloseTo(170);
});

it('finds the few intervals in a column with a row for each millisecond', async () => {
  const lengthsMs = Array.from({ length: 40 }, (_, i) => 803 + 7 * (i % 5));
  const rows = lengthsMs.flatMap((ms) => [...Array(ms - 1).fill('NaN'), ms]);
  expect((await readText(['RR', ...rows].join('\n'))).values).toEqual(lengthsMs);
});

it('keeps two recordings side by side apart', async () => {
  const { values } = await readText(
    `RR1,RR2\n${lines(100, (i) => `${800 + (i % 7)},${i < 80 ? 900 - (i % 5) : ''}`)}`,
  );
  expect(values).toEqual(Array.from({ length: 100 }, (_, i) => 800 + (i % 7)));
});

it('refuses a whole ECG in one cell', async () => {
  await expect(readText(`frequency,signal\n300,"${Array(900).fill(-12)}"\n`)).rejects.toThrow(
    ':2: one cell holds a whole series',
  );
});
