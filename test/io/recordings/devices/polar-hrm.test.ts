import { expect, it } from 'vitest';
import { describeWithRecordings, recording } from '../../../support/requirements.js';
import { lines, readHeart, readText } from '../support.js';

const hrm = (interval: number, data: string) =>
  `[Params]\r\nVersion=106\r\nInterval=${interval}\r\n\r\n[HRZones]\r\n180\r\n162\r\n\r\n[HRData]\r\n${data}`;
const phoneAt = (ms: number) => new Date(Date.UTC(2024, 3, 1, 9) + ms).toISOString().slice(0, -1);

it('reads intervals, or a heart rate beside speed, from the last section alone', async () => {
  expect(await readText(hrm(238, '812\r\n790\r\n'))).toMatchObject({ kind: 'intervals', values: [812, 790] });
  expect(await readText(hrm(5, '71\t120\r\n74\t130\r\n'))).toMatchObject({
    kind: 'heart-rate',
    rateHz: 0.2,
    values: [71, 74],
  });
  await expect(readText(hrm(204, ''))).rejects.toThrow('holds no readings');
});

it("reads an H10's ECG by the strap's own clock", async () => {
  const rowAt = (i: number) =>
    `${phoneAt(560 * Math.floor(i / 73))};${599_616_050_941_733_632n + BigInt(Math.round((1e9 * i) / 130))};${(i / 0.13).toFixed(1)};${i}`;
  const { rateHz, values } = await readText(
    `Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n${lines(1300, rowAt)}`,
  );
  expect([rateHz, values.length, values[1299]]).toEqual([130, 1300, 1299]);
});

it("reads an H10's intervals, which the phone stamps in bursts, with a gap only where beats were lost", async () => {
  const rowAt = (i: number) => `${phoneAt(13 + 1000 * Math.ceil(0.6 * i + (i < 100 ? 0 : 20)))};600`;
  const { endsS } = await readText(`Phone timestamp;RR-interval [ms]\n${lines(200, rowAt)}`);
  const gaps = endsS.flatMap((endS, i) =>
    endS - endsS[i - 1] > 0.601 ? [[i, Math.round(endS - endsS[i - 1])]] : [],
  );
  expect(gaps).toEqual([[100, 21]]);
});

it("reads an H10's heart rate, whose rows differ in length", async () => {
  const rowAt = (i: number) => `${phoneAt(1000 * i + (i % 3))};${70 + (i % 2)}${i > 20 ? ';35,5' : ''}`;
  const { kind, rateHz, values } = await readText(
    `Phone timestamp;HR [bpm];HRV [ms];Breathing interval [rpm];\n${lines(60, rowAt)}`,
  );
  expect([kind, rateHz, values.slice(0, 2)]).toEqual(['heart-rate', expect.closeTo(1, 3), [70, 71]]);
});

describeWithRecordings("a watch's own file", () => {
  it('gives intervals that add up to its stated length of 42:41.7', async () => {
    const { values, endsS } = await readHeart(recording('formats/rr/exercise_rri.hrm'));
    expect([values.slice(0, 3), endsS.at(-1)]).toEqual([[1589, 783, 752], expect.closeTo(2561.7, -0.5)]);
  });
});
