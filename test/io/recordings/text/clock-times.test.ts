import { expect, it, vi } from 'vitest';
import { clockReader } from '../../../../src/io/recordings/text/clock-times.js';
import { lines, readText } from '../support.js';

const isoAt = (ms: number) => new Date(Date.UTC(2024, 11, 31, 23, 59, 50) + ms).toISOString();
const timeAt = (ms: number) => isoAt(ms).slice(11, 23);

it.each<[string, (ms: number) => string]>([
  ['ISO', isoAt],
  ['a zone', (ms) => isoAt(ms).replace('Z', '+01:00')],
  ['time alone', timeAt],
  ['a day first, and a decimal comma', (ms) => `31.12.2024 ${timeAt(ms).replace('.', ',')}`],
  [
    'twelve hours',
    (ms) =>
      `12/31/2024 ${timeAt(ms)
        .replace(/^23(.*)/, '11$1 PM')
        .replace(/^00(.*)/, '12$1 AM')}`,
  ],
  ['minutes and seconds', (ms) => timeAt(ms).slice(3)],
  ["PhysioNet's brackets", (ms) => `'[${timeAt(ms)} 31/12/2024]'`],
])('reads the rate and a gap through midnight from %s', async (_, stamp) => {
  const { rateHz, values } = await readText(
    `Time;ECG\n${lines(4000, (i) => `${stamp(4 * (i < 3000 ? i : i + 50))};${i}`)}`,
  );
  expect([rateHz, values.length, values[2999], values[3000], values[3050]]).toEqual([
    250,
    4050,
    2999,
    Number.NaN,
    3000,
  ]);
});

// Only the steps between stamps count, so AM and PM are also told apart beside a clock of 24 hours.
it.each([
  ['11:59:59 AM', '12:00:00 PM'],
  ['12:59:59 PM', '1:00:00 PM'],
  ['11:59:59 pm', '12:00:00 am'],
  ['12:59:59 am', '1:00:00 am'],
  ['23:59:59', '12:00:00 AM'],
  ['11:59:59', '12:00:00 PM'],
])('counts one second from %s to %s', (from, to) => {
  const read = clockReader();
  expect([read(from, 1), read(to, 2)]).toEqual([0, 1]);
});

it('takes the rate from stamps in whole seconds, and refuses a rate that they contradict', async () => {
  const text = `Time,ECG\n${lines(5000, (i) => `${timeAt(700 + 4 * i).slice(0, 8)},${i % 9}`)}`;
  expect(await readText(text)).toMatchObject({ rateHz: 250, values: { length: 5000 } });
  await expect(readText(text, { rateHz: 500 })).rejects.toThrow(
    '--rate gives 500 Hz, but the timestamps give 250 Hz',
  );
});

it('reads clock times alone as beats', async () => {
  const { values } = await readText(lines(40, (i) => `${timeAt(800 * i + (i % 2) * 20)},N`));
  expect(values.slice(0, 3)).toEqual([820, 780, 820]);
});

it('runs on where the clock is set back, and says so', async () => {
  const onWarning = vi.fn();
  const { endsS } = await readText(
    `Time,RR\n${lines(40, (i) => `${timeAt(800 * i - (i < 20 ? 0 : 3_600_000))},800`)}`,
    { onWarning },
  );
  expect(endsS.at(-1)).toBe(32);
  expect(onWarning).toHaveBeenCalledExactlyOnceWith(
    expect.stringContaining(':22: the clock jumps by -3599 s'),
  );
});

it('leaves a time without seconds unread, and says so', async () => {
  const onWarning = vi.fn();
  expect((await readText('Time,RR\n12:30,800\n12:30,810\n', { onWarning })).values).toEqual([800, 810]);
  expect(onWarning).toHaveBeenCalledWith(expect.stringContaining('gaps in time go unseen'));
});

it.each<[string, (i: number) => string]>([
  ['stand still', () => timeAt(0).slice(0, 8)],
  ['have lost their seconds', (i) => `${timeAt(800 * i).slice(0, 5)}:00`],
])('reads intervals beside stamps that %s', async (_, stampAt) => {
  expect((await readText(`Date,RR\n${lines(200, (i) => `${stampAt(i)},800`)}`)).endsS.at(-1)).toBe(160);
});

it('reads an ECG that a PC stamped as its packets came, some of them late', async () => {
  const stampAt = (i: number) =>
    `${timeAt(100 * Math.floor(i / 25) + (i % 1000 < 25 && i > 25 ? 90 : 0))}${String(20 * (i % 25)).padStart(3, '0')}`;
  expect(
    await readText(`Time,ECG\n${lines(10_000, (i) => `${stampAt(i)},${i % 9}`)}`, { rateHz: 250 }),
  ).toMatchObject({ values: { length: 10_000 } });
});

it('takes no rate from a clock that ticks only once', async () => {
  const text = `Time,ECG\n${lines(17_500, (i) => `${timeAt(4 * i - 5000).slice(0, 5)}:00,${i % 9}`)}`;
  await expect(readText(text)).rejects.toThrow('add --rate HZ');
});
