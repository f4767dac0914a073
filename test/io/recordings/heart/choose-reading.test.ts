import { describe, expect, it, vi } from 'vitest';
import { analyze, prepare } from '../../../../src/analysis/analyze.js';
import { readRecorded } from '../../../../src/analysis/recorded.js';
import { DEFAULT_SETTINGS } from '../../../../src/base/settings/schema.js';
import { Random } from '../../../../src/io/simulator/random.js';
import { describeWithRecordings, recording } from '../../../support/requirements.js';
import { scratchFile } from '../../../support/scratch.js';
import { countsAt, ecgAt, lines, readText, sampled } from '../support.js';

const random = new Random(3);
const noise = () => random.normal().toFixed(3);
const pulseAt = (s: number) =>
  (Math.exp(-(((s % 0.85) - 0.3) ** 2) / 0.02) + 0.003 * random.normal()).toFixed(3);
const msAt = (i: number) => Math.round(700 + 25 * Math.sin(1.3 * i));

describe('the channel with the best heart signal', () => {
  it.each<[string, string, (s: number, i: number) => unknown[], string]>([
    ['a flag', 'ECG on,ecg_value', (s) => [1, ecgAt(s)], 'ecg_value'],
    ['a counter', 'ecg_seq,ecg_uv', (s, i) => [i % 200, ecgAt(s)], 'ecg_uv'],
    [
      'a row number that wraps',
      'Sample Index,EXG Channel 0',
      (s, i) => [i % 256, ecgAt(s) - 20_000],
      'EXG Channel 0',
    ],
    ['an empty lead', 'I,II', (s) => ['', ecgAt(s)], 'II'],
    ['a lead of noise', 'ECG,A0', (s) => [noise(), countsAt(s)], 'A0'],
    ['a pulse wave', 'ch1,ch2', (s) => [pulseAt(s), ecgAt(s)], 'ch2'],
    ["a board's own heart rate", 'bpm,raw', (s) => [70, countsAt(s)], 'raw'],
  ])('is not %s', async (_, names, cellsAt, name) => {
    const { kind, origin } = await readText(
      `time,${names}\n${sampled(250, (s, i) => [s, ...cellsAt(s, i)])}`,
    );
    expect([kind, origin]).toEqual(['ecg', expect.stringContaining(`"${name}"`)]);
  });

  it('is an ECG that starts with minutes of noise', async () => {
    const rowAt = (i: number) => `${i / 100},${i < 18_000 ? noise() : ecgAt(i / 100 - 180)},70`;
    expect((await readText(`time,ECG,HR\n${lines(21_000, rowAt)}`, { onWarning: expect.fail })).kind).toBe(
      'ecg',
    );
  });

  it.each([
    ['the breathing rate', (i: number) => 14 + (i % 3)],
    ['the latest interval of each second', msAt],
    ['a flag', () => 1],
  ])('is the heart rate where RR is %s, with a warning', async (_, rrAt) => {
    const onWarning = vi.fn();
    const { kind } = await readText(`Time,RR,HR\n${lines(100, (i) => `${i},${rrAt(i)},85`)}`, { onWarning });
    expect([kind, onWarning.mock.calls]).toEqual([
      'heart-rate',
      [[expect.stringContaining('passed over "RR"')]],
    ]);
  });

  it.each(['hr,rrsMs', 'HR,RRSMS', 'Average,RRData', 'mean,Abstand', ''])(
    'holds intervals under "%s"',
    async (header) => {
      const { values } = await readText(
        `${header}\n${lines(100, (i) => `${85 + (i % 2)};${msAt(i)}`)}`.replace(',', ';'),
      );
      expect(values).toEqual(Array.from({ length: 100 }, (_, i) => msAt(i)));
    },
  );

  it.each([200, 48, 20])('is the volts before millis() at %i Hz', async (rateHz) => {
    const text = sampled(rateHz, (s) => `${(1.6 + ecgAt(s)).toFixed(2)};${Math.round(26_000 + 1000 * s)}`);
    expect(await readText(text)).toMatchObject({ kind: 'ecg', rateHz });
  });

  it.each([
    [/is a counter or a flag.*--channel/, `time,ECG\n${sampled(250, (s, i) => [s, i % 200])}`],
    [
      /nor another column shows a heart signal.*--channel/,
      `time,x,y\n${sampled(250, (s) => [s, noise(), 1])}`,
    ],
    [/rise by exactly 1/, `time,beats\n${lines(100, (i) => `${i},70`)}`],
    [/swings within each second/, `time,pulse\n${sampled(100, (s) => [s, 100 + 40 * Math.sin(7 * s)])}`],
    [
      /change their sign/,
      `time,RtoR\n${sampled(18, (s) => [s, msAt(Math.floor(s / 0.7)) * (-1) ** Math.floor(s / 0.7)])}`,
    ],
    [/give --holds/, sampled(100, (s) => Math.round(600 + 200 * Math.sin(7 * s)))],
  ])('is not found, with %s', (message, text) => expect(readText(text)).rejects.toThrow(message));
});

it('finds no heart in skin conductance, though its responses are steep and rare', async () => {
  const rowAt = (i: number) =>
    `${i / 25},${2 + Math.sin(Math.min(i % 100, 10) / 3.2) + 0.001 * random.normal()},1`;
  const path = scratchFile('a.csv', `time,EDA,value\n${lines(3000, rowAt)}`);
  expect(await readRecorded(path, {}, DEFAULT_SETTINGS)).toMatchObject({
    heart: null,
    durationS: expect.closeTo(120, 0),
  });
});

describeWithRecordings('files as people save them', () => {
  it.each([
    [
      702.9,
      60,
      'uneven-loop.csv volts-then-millis.txt edf-plus-d.edf edf-cut-short.edf edf-empty-annotation.edf multiseg.hea',
    ],
    [
      714.4,
      30,
      'ecg-flag-column-first.csv labchart.txt labchart-plain.txt apple-watch-comma.csv samsung.csv',
    ],
    [710.7, 25, 'millis-skips.csv header-not-believed.csv'],
    [697.9, 12, 'openbci.txt'],
    [706.3, 20, 'acqknowledge.txt'],
    [
      701.4,
      239.2,
      'rr-second-column-dropped.csv fit-hrv-bars.csv rr-1024.csv rrs-ms.csv rr-several-in-cell.csv',
    ],
    [701.4, 239.2, 'rr-ragged-spill.csv polar-ppi.txt movesense-hr.csv hr-and-resp-rate.csv firstbeat.sdf'],
  ])('give a mean of %f ms over %f s', async (meanMs, lengthS, names) => {
    for (const name of names.split(' ')) {
      const recorded = await readRecorded(recording(`as-saved/${name}`), {}, DEFAULT_SETTINGS);
      const { hrv, durationS } = analyze(prepare(recorded, DEFAULT_SETTINGS));
      expect([hrv.meanNN / meanMs, durationS], name).toEqual([
        expect.closeTo(1, 2),
        expect.closeTo(lengthS, -0.5),
      ]);
    }
  });
});
