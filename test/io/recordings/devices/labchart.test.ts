import { expect, it } from 'vitest';
import { scratchFile } from '../../../support/scratch.js';
import { readChannels, readText } from '../support.js';

const header =
  'Interval=\t5 ms\nChannelTitle=\tPulse\tECG\nRange=\t10 V\t2 mV\nUnitName=\t*\tmV\nTopValue=\t*\t2.000\n';
const timed = `${header}0\t0.1\t1.5\t#* task begins\n0.005\t0.2\t2.5\n0.01\t0.3\t3.5\n`;

it.each([timed, timed.replace(/^[\d.]+\t/gm, ''), timed.replaceAll('\t', ';').replaceAll('.', ',')])(
  'reads titles, units and rate from %j',
  async (text) => {
    expect(await readChannels(scratchFile('a.txt', text))).toEqual([
      { name: 'Pulse', unit: '', sampleRateHz: 200, samples: [0.1, 0.2, 0.3] },
      { name: 'ECG', unit: 'mV', sampleRateHz: 200, samples: [1.5, 2.5, 3.5] },
    ]);
  },
);

it('refuses a second block', () =>
  expect(readText(timed + timed)).rejects.toThrow(':9: a second block starts'));
