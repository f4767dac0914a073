import { describe, expect, it } from 'vitest';
import { describeWithRecordings, recording } from '../../../support/requirements.js';
import { scratchFile } from '../../../support/scratch.js';
import { readChannels } from '../support.js';

const segment = (rows: string) =>
  `Channels\t1\nY_Unit_Label\tVolts\nDelta_X\t0,002778\n***End_of_Header***\nX_Value\tECG\tComment\n${rows}`;
const read = (segments: string) =>
  readChannels(scratchFile('r.lvm', `LabVIEW Measurement\t\n***End_of_Header***\n\n${segments}`));

describe('LabVIEW files', () => {
  it('takes the rate from a rounded Delta_X', async () => {
    expect(await read(segment('\t0,5\tstart\n\t-1,5\n'))).toEqual([
      { name: 'ECG', unit: 'Volts', sampleRateHz: 360, samples: [0.5, -1.5] },
    ]);
  });

  it('prefers timestamps', async () => {
    expect(await read(segment('0,00\t1\n0,01\t2\n0,02\t3\n'))).toMatchObject([{ sampleRateHz: 100 }]);
  });

  it('refuses a header for each segment', async () => {
    await expect(read(segment('\t1\n') + segment('\t2\n'))).rejects.toThrow(/:10: .*one header/);
  });
});

describeWithRecordings('public LabVIEW files', () => {
  it.each([
    ['short', 2, 25_600, 10, 0.914018],
    ['long_single_header_multi_ch', 3, 1024, 16_384, 0.05253],
    ['multi_time_column', 2, 51_200, 3, -0.035229],
    ['no_decimal_separator', 3, 4000, 4, -0.008807],
    ['with_comments', 3, null, 9, 1.833787],
    ['with_empty_fields', 7, 1000, 7, -0.011923],
  ])('reads %s', async (name, ...expected) => {
    const channels = await readChannels(recording(`formats/lvm/${name}.lvm`));
    const [{ sampleRateHz, samples }] = channels;
    expect([channels.length, sampleRateHz, samples.length, samples[0]]).toEqual(expected);
  });
});
