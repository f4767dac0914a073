import { expect, it } from 'vitest';
import { scratchFile } from '../../../support/scratch.js';
import { readChannels, readText } from '../support.js';

const header = 'a.acq\n0.5 msec/sample\n2 channels\nRSP100C\n\nECG100C\nmV\n';

it.each([
  'min\tCH1\tCH40\t\n\t2\t2\t\n0\t0.1\t1.5\t\n8.33333e-06\t0.2\t2.5\t\n',
  'sec,CH1,CH40,\n,2 samples,2 samples,\n0,0.1,1.5,\n0.0005,0.2,2.5,\n',
  'CH1\tCH40\n0.1\t1.5\n0.2\t2.5\n',
])('reads names, units and rate above %j', async (table) => {
  expect(await readChannels(scratchFile('a.txt', header + table))).toEqual([
    { name: 'RSP100C', unit: '', sampleRateHz: 2000, samples: [0.1, 0.2] },
    { name: 'ECG100C', unit: 'mV', sampleRateHz: 2000, samples: [1.5, 2.5] },
  ]);
  expect((await readText(header + table, { channel: 'ch40' })).values).toEqual([1.5, 2.5]);
});
