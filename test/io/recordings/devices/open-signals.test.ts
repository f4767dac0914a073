import { expect, it } from 'vitest';
import { lines, readText } from '../support.js';

const fileOf = (device: object, rowAt: (i: number) => number[]) => {
  const about = {
    'sampling rate': 1000,
    column: ['nSeq', 'I1', 'I2', 'O1', 'O2', 'A1', 'A2'],
    label: ['A1', 'A2'],
    ...device,
  };
  return `# OpenSignals Text File Format. Version 1\n# ${JSON.stringify({ '00:00': about })}\n# EndOfHeader\n${lines(100, (i) => `${rowAt(i).join('\t')}\t`)}`;
};

it('finds the ECG by its sensor, and makes a gap of the samples that the counter skips', async () => {
  const { kind, rateHz, values } = await readText(
    fileOf({ sensor: ['EDABITREV', 'ECGBIT'] }, (i) => [(i < 30 ? i : i + 3) % 16, 0, 0, 0, 0, 7, 500 + i]),
  );
  expect([kind, rateHz, values.length, values.slice(29, 34)]).toEqual([
    'ecg',
    1000,
    103,
    [529, Number.NaN, Number.NaN, Number.NaN, 530],
  ]);
});

it.each(['A2', 'column 7'])('finds a raw channel as %s', async (channel) => {
  const { values } = await readText(
    fileOf({ sensor: ['RAW', 'RAW'] }, (i) => [i % 16, 0, 0, 0, 0, 7, 500 + i]),
    { channel },
  );
  expect(values.slice(0, 2)).toEqual([500, 501]);
});
