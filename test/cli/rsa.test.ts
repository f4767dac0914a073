import { expect, it } from 'vitest';
import { readBreathLabels } from '../../src/io/recordings/breath-labels.js';
import { bodyFile } from '../support/body.js';
import { cabpulse, cabpulseJson } from '../support/cli.js';
import { scratchDir, scratchFile } from '../support/scratch.js';

it('classifies, evaluates, learns, and lets the starter patterns be replaced', async () => {
  const dir = scratchDir();
  const rsa = (...args) => cabpulseJson('rsa', ...args, '--data-dir', dir);
  const path = bodyFile({}, { durationS: 120, breathsPerMin: 8, sinusArrhythmiaMs: 70, noiseMv: 0.005 });
  const { source, breaths } = await rsa('classify', path);
  expect([source, breaths.length > 10]).toEqual(['ecg', true]);
  expect(breaths.filter(({ ranking }) => !['smooth', 'late peak'].includes(ranking[0].class))).toEqual([]);

  const labels = scratchFile(
    'labels.csv',
    `time,class\n${breaths
      .slice(0, 3)
      .map(({ startS }) => `${startS.toFixed(1)},Type 1\n`)
      .join('')}`,
  );
  expect(await rsa('evaluate', path, labels)).toEqual({ breathCount: 3, rightWithinFirst: [0, 0, 0, 0, 0] });
  const { ids } = await rsa('learn', path, labels, '--driver', 'ada');
  expect((await rsa('evaluate', path, labels)).rightWithinFirst[0]).toBe(1);

  await rsa('relabel', 'starter/flat/4s', 'Type 2');
  await rsa('delete', ids[0], '--starters');
  expect((await rsa('patterns')).map((pattern) => pattern.class)).toEqual(['Type 1', 'Type 1', 'Type 2']);
  await cabpulseJson('drivers', 'erase', 'ada', '--data-dir', dir);
  expect(await rsa('patterns')).toMatchObject([{ id: 'starter/flat/4s' }]);

  const late = scratchFile('late.csv', '20,a\n500,b\n');
  expect((await cabpulse('rsa', 'learn', path, late, '--data-dir', dir)).stderr).toContain(
    'late.csv:2: there is no usable breath at 500 s',
  );
  expect(await rsa('patterns')).toHaveLength(1);
});

it.each([
  ['plain', '12.5,smooth\n20,Kerbe ä\n'],
  ['from a European spreadsheet', '\uFEFFLabels\r\nZeit;Klasse\r\n12,5;smooth\r\n;\r\n20;Kerbe ä'],
  ['quoted, with a decimal comma', '"12,5","smooth"\r"20","Kerbe ä"\r'],
  ['in UTF-16 with tabs', Buffer.from('\uFEFF12.5\tsmooth\n20\tKerbe ä\n', 'utf16le')],
  ['in Windows-1252', Buffer.from('12.5, smooth\n20, Kerbe ä\n', 'latin1')],
])('reads labels %s', async (_, content) => {
  expect(await readBreathLabels(scratchFile('labels.csv', content))).toMatchObject([
    { timeS: 12.5, class: 'smooth' },
    { timeS: 20, class: 'Kerbe ä' },
  ]);
});

it('skips no faulty first label under a header', async () => {
  await expect(
    readBreathLabels(scratchFile('labels.csv', 'time,class\nabout 12,smooth\n20,flat\n')),
  ).rejects.toThrow(':2: "about 12" is no time');
});
