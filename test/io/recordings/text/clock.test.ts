import { describe, expect, it } from 'vitest';
import { describeWithRecordings, recording } from '../../../support/requirements.js';
import { lines, readHeart, readText } from '../support.js';

const stamped = (timeAt: (index: number) => string | number, heading = 'time') =>
  `${heading},ECG\n${lines(3000, (i) => `${timeAt(i)},${i}`)}`;
const allRows = [...Array(3000).keys()];

describe('the sample rate of text', () => {
  it.each([
    ['rounded seconds', 15.5, stamped((i) => (i / 15.5).toFixed(3))],
    ['steps of one or two milliseconds', 750, stamped((i) => (i / 750).toFixed(3))],
    ['repeated stamps', 500, stamped((i) => (i / 500).toFixed(2))],
    ['jitter', 250, stamped((i) => (i + 0.3 * Math.sin(i * i)) / 250)],
    ['stated milliseconds', 1000, stamped((i) => i, 'time_ms')],
    ['Unix milliseconds', 125, stamped((i) => 1.7e12 + 8 * i)],
    ['a comment', 1000, `# Sampling Rate (Hz):= 1000.00\n# Labels:= ECG\n${lines(3000, (i) => i)}`],
  ])('comes from %s', async (_, rateHz, text) => {
    expect(await readText(text)).toMatchObject({ rateHz, values: allRows });
  });

  it('fills a jump in time with missing samples', async () => {
    const { rateHz, values } = await readText(stamped((i) => ((i < 1000 ? i : i + 720) / 360).toFixed(3)));
    expect(rateHz).toBe(360);
    expect(values).toEqual(allRows.toSpliced(1000, 0, ...Array(720).fill(Number.NaN)));
  });

  it('asks for the rate when the time may be a sample count', async () => {
    const text = stamped((i) => i);
    await expect(readText(text)).rejects.toThrow(/add --rate/);
    expect((await readText(text, { rateHz: 360 })).rateHz).toBe(360);
  });

  it.each([
    [/--rate gives 500 Hz, but the timestamps give 250 Hz/, stamped((i) => i / 250), 500],
    [/file states 100 Hz, but the timestamps give 250 Hz/, `# fs = 100\n${stamped((i) => i / 250)}`],
    [/--rate gives 500 Hz, but the file states 100 Hz/, '# fs = 100\nECG\n1\n2\n', 500],
    [/:2002: time goes back/, stamped((i) => (i % 2000) / 250)],
    [/:2002: time jumps by 7200 s/, stamped((i) => i / 250 + (i < 2000 ? 0 : 7200))],
    [/too uneven/, stamped((i) => (i < 1500 ? i / 2.5 : 300 + i / 5))],
  ])('stops with %s', (message, text, rateHz) => expect(readText(text, { rateHz })).rejects.toThrow(message));
});

describeWithRecordings('public text recordings', () => {
  it('finds 15.5 Hz in rounded timestamps', async () => {
    const { kind, rateHz, values } = await readHeart(recording('drivedb/slow/drive05.csv'), {
      channel: 'hr',
    });
    expect([kind, rateHz, values.length, values[0]]).toEqual(['heart-rate', 15.5, 78_367, 89]);
  });
});
