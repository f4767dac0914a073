import { describe, expect, it } from 'vitest';
import { describeWithRecordings, recording } from '../../../support/requirements.js';
import { lines, readHeart, readText } from '../support.js';

const adcEcg = lines(2500, (i) =>
  Math.round(600 + 300 * Math.exp(-((((i % 200) - 100) / 3) ** 2)) + 3 * Math.sin(i * i)),
);

describe('intervals and beats', () => {
  it.each([
    ['bare milliseconds', '800\n900\n1001\n'],
    ['bare seconds', '0.8\n0.9\n1.001\n'],
    ['a named column', 'Beat,RR-Interval [ms]\n1,800\n2,900\n3,1001\n'],
    ['a time column', 'time,IBI\n0.8,0.8\n1.7,0.9\n2.7,1.001\n'],
    ['stamps at the start of each interval', 'time,NN\n0,800\n800,900\n1700,1001\n'],
    ['beat times', '0\n0.8\n1.7\n2.701\n'],
    ['labelled beat times', 'time_ms,label\n0,N\n800,N\n1700,V\n2701,N\n'],
    ['beat sample numbers', '0\n1600\n3400\n5402\n', 2000],
  ])('reads %s', async (_, text, rateHz) => {
    expect(await readText(text, { rateHz })).toMatchObject({
      values: [800, 900, 1001],
      endsS: [0.8, 1.7, 2.701],
    });
  });

  it('keeps gaps', async () => {
    expect((await readText('t,rr\n5,800\n5.8,800\n20,700\n20.9,900\n')).endsS).toEqual([5, 5.8, 20, 20.9]);
    expect((await readText('800\nNaN\n900\n')).endsS).toEqual([0.8, 2.5]);
  });

  it('recognises a bare list with artefacts', async () => {
    const artefacts = [1700, 300, 4000, 450];
    const text = lines(2000, (i) => (i % 15 ? Math.round(850 + 40 * Math.sin(i)) : artefacts[i % 4]));
    expect((await readText(text)).kind).toBe('intervals');
  });

  it.each([
    [/add --rate/, adcEcg],
    [/give --holds/, lines(2500, (i) => 512 + (i % 2))],
    [/give --holds/, '70\n72\n71\n'],
    [/give --rate HZ if they are the sample numbers/, '100\n310\n505\n720\n'],
    [/not beat intervals/, 'RR (s)\n800\n810\n790\n'],
    [/each row must be one beat/, `t,RR\n${lines(100, (i) => `${i / 4},800`)}`],
    [/:3: the interval -5 /, 'RR\n800\n-5\n790\n'],
    [/no heart rate/, 't,pulse\n0,512\n0.01,600\n'],
  ])('stops with %s', (message, text) => expect(readText(text)).rejects.toThrow(message));
});

describe('sampled signals', () => {
  it('reads bare ADC counts as ECG once it has a rate', async () => {
    expect(await readText(adcEcg, { rateHz: 250, onWarning: expect.fail })).toMatchObject({ kind: 'ecg' });
  });

  it('reads a lost heart rate as missing', async () => {
    const expected = { kind: 'heart-rate', rateHz: 1, values: [70, Number.NaN, 72] };
    expect(await readText('time,Pulse\n0,70\n1,0\n2,72\n')).toMatchObject(expected);
    expect(await readText('70\n0\n72\n', { holds: 'heart-rate', rateHz: 1 })).toMatchObject(expected);
  });

  it('holds unevenly timed heart rates on a grid', async () => {
    const { rateHz, values } = await readText(
      `t,hr\n${lines(60, (i) => `${i < 30 ? i : 3 * i - 60},${60 + i}`)}`,
    );
    expect([rateHz, values[4 * 10], values[4 * 61]]).toEqual([4, 70, 100]);
  });
});

describe('choosing the channel', () => {
  const table = 't,RR (1/min),HR(bpm),EKG\n0,15,70,1\n0.01,15,71,2\n';

  it.each([
    [{}, 'EKG'],
    [{ channel: 'hr' }, 'HR'],
    [{ channel: 'HR (BPM)' }, 'HR'],
    [{ holds: 'heart-rate' as const }, 'HR'],
  ])('%j finds %s', async (options, name) => {
    expect((await readText(table, options)).origin).toContain(`"${name}"`);
  });

  it('does not take the respiratory rate for intervals', async () => {
    expect((await readText(table.replace('EKG', 'x'))).kind).toBe('heart-rate');
  });

  it('lists the channels for an unknown name', async () => {
    await expect(readText(table, { channel: 'II' })).rejects.toThrow('one of "RR", "HR", "EKG"');
  });
});

describeWithRecordings('public beat lists', () => {
  it.each([
    ['formats/rr/rest_rri.txt', undefined, 910, 1114],
    ['gudb/subject_00/sitting/annotation_cs.tsv', 250, 139, 816],
  ])('reads %s', async (path, rateHz, count, firstMs) => {
    const { kind, values } = await readHeart(recording(path), { rateHz });
    expect([kind, values.length, values[0]]).toEqual(['intervals', count, firstMs]);
  });
});
