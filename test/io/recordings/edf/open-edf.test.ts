import { describe, expect, it, vi } from 'vitest';
import { describeWithRecordings, recording } from '../../../support/requirements.js';
import { scratchFile } from '../../../support/scratch.js';
import { edfFile, int16, readChannels, readHeart } from '../support.js';

describe('EDF and BDF', () => {
  const signals: [string, number][] = [
    ['Resp', 1],
    ['EDF Annotations', 1],
    ['ECG II', 2],
  ];
  const data = int16(0, 7, -100, 100, 50, 7, 0, -50);
  const read = (options: object) => readChannels(scratchFile('r.EDF', edfFile(signals, data, options)));

  it.each([2, -1])('scales each signal and leaves out annotations, with %i records', async (records) => {
    expect(await read({ records })).toEqual([
      { name: 'Resp', unit: 'mV', sampleRateHz: 2, samples: [1, 1.5] },
      { name: 'ECG II', unit: 'mV', sampleRateHz: 4, samples: [0, 2, 1, 0.5] },
    ]);
  });

  it('reads the 24-bit samples of BDF', async () => {
    const bdf = edfFile([['ECG', 1]], Buffer.of(0x9c, 0xff, 0xff, 50, 0, 0), { version: '\xffBIOSEMI' });
    expect((await readHeart(scratchFile('r.bdf', bdf))).values).toEqual([0, 1.5]);
  });

  it('reads what a file cut short holds, and says so', async () => {
    const onWarning = vi.fn();
    const path = scratchFile('r.edf', edfFile(signals, Buffer.concat([data, int16(9)]), { records: 5 }));
    expect((await readHeart(path, { onWarning })).values).toEqual([0, 2, 1, 0.5]);
    expect(onWarning).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('the 2 of 5 data records'));
  });

  it('passes over a channel without samples', async () => {
    const file = edfFile(
      [
        ['EDF Annotations', 0],
        ['ECG', 1],
      ],
      int16(0, 100),
    );
    expect((await readHeart(scratchFile('r.edf', file))).values).toEqual([1, 2]);
  });

  it('places the records of EDF+D by their start times', async () => {
    const readAt = (...onsets: string[]) => {
      const records = onsets.flatMap((onset) => [
        int16(0, 100),
        Buffer.from(`${onset}\x14\x14`.padEnd(10, '\0')),
      ]);
      const file = edfFile(
        [
          ['ECG', 2],
          ['EDF Annotations', 5],
        ],
        Buffer.concat(records),
        { reserved: 'EDF+D', records: -1 },
      );
      return readHeart(scratchFile('r.edf', file));
    };
    expect((await readAt('+7.25', '+7.75', '+8.75')).values).toEqual([
      1,
      2,
      1,
      2,
      Number.NaN,
      Number.NaN,
      1,
      2,
    ]);
    await expect(readAt('+5', '+3')).rejects.toThrow('data record:2: time goes back');
    await expect(readAt('+0', '+9999')).rejects.toThrow('time jumps');
  });

  it.each([
    [{ reserved: 'EDF+D' }, /give no start time/],
    [{ version: 'PK' }, /does not start as an EDF/],
    [{ durationS: 0 }, /sample rate/],
  ])('refuses %j', (options, message) => expect(read(options)).rejects.toThrow(message));
});

describeWithRecordings('public EDF and BDF files', () => {
  it('finds the ECG among EEG channels', async () => {
    const whole = await readHeart(recording('formats/edf/Subject01_2.edf'));
    const cut = await readHeart(recording('eegmat/Subject01_2.edf'));
    expect([whole.rateHz, whole.values.length]).toEqual([500, 31_000]);
    expect(whole.values).toEqual(cut.values);
  });

  it('reads a generated 5 Hz sine', async () => {
    const [{ samples, sampleRateHz }] = await readChannels(recording('formats/edf/test_generator.bdf'));
    const rises = samples.filter((value, i) => value > 500 && samples[i - 1] <= 500);
    expect([sampleRateHz, rises.length]).toEqual([1000, 5 * 30]);
  });
});
