import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { cabpulseJson } from '../../../support/cli.js';
import { describeWithRecordings, recording } from '../../../support/requirements.js';
import { scratchDir, scratchFile } from '../../../support/scratch.js';
import { readChannels, readHeart } from '../support.js';

function exported(intervals = '1600000000.000000, IBI\n5.5,0.75\n6.25,0.75\n9.0,0.875\n') {
  const folder = scratchDir();
  const files = {
    IBI: intervals,
    HR: '1600000002.000000\n1.000000\n70.00\n71.50\n',
    TEMP: '1600000000.000000\n4.000000\n31.5\n31.6\n',
    tags: '',
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, `${name}.csv`), text);
  return folder;
}

it('reads the intervals with their gaps, from the folder or from their file', async () => {
  const folder = exported();
  for (const path of [folder, join(folder, 'IBI.csv')])
    expect(await readHeart(path)).toMatchObject({ values: [750, 750, 875], endsS: [5.5, 6.25, 9] });
});

it('puts signals that start at different times on one clock', async () => {
  expect(await readChannels(join(exported(), 'HR.csv'))).toEqual([
    { name: 'HR', unit: 'bpm', sampleRateHz: 1, samples: [Number.NaN, Number.NaN, 70, 71.5] },
    { name: 'TEMP', unit: '°C', sampleRateHz: 4, samples: [31.5, 31.6] },
  ]);
});

it('falls back on the heart rate when the band found no beats', async () => {
  expect((await readHeart(exported(''))).kind).toBe('heart-rate');
});

it('leaves another file of the same name to the text reader', async () => {
  expect((await readHeart(scratchFile('IBI.csv', '800\n810\n820\n790\n'))).values).toEqual([
    800, 810, 820, 790,
  ]);
});

describeWithRecordings("a band's own export", () => {
  it('gives its intervals and its temperature', async () => {
    const folder = recording('wrist-stress/S01');
    const { values, endsS } = await readHeart(folder);
    expect([values.slice(0, 2), endsS.slice(0, 2)]).toEqual([
      [609.375, 781.25],
      [74.34375, 82.28125],
    ]);
    expect((await cabpulseJson('analyze', folder)).temperature.meanC).toBeCloseTo(32.5, -0.5);
  });
});
