import { expect, it } from 'vitest';
import { readCaseFile } from '../../../src/io/storage/case-file.js';
import { loadSettings } from '../../../src/io/storage/settings-file.js';
import { windowCase } from '../../support/cases.js';
import { scratchFile } from '../../support/scratch.js';

const fileOf = (value: object) => scratchFile('a.json', JSON.stringify(value));

it.each([
  [{ uplnk: {} }, 'a.json: unknown key "uplnk"; the nearest is "uplink"'],
  [{ uplink: { brokerURL: 'x' } }, 'uplink: unknown key "brokerURL"; the nearest is "brokerUrl"'],
  [{ brokerUrl: 'x' }, 'unknown key "brokerUrl"; it belongs under "uplink"'],
  [{ alerts: { snooze: 60 } }, 'alerts: unknown key "snooze"; the nearest is "snoozeS"'],
  [
    { classifier: { weights: { sdnn: 1, rmsd: 1 } } },
    'classifier.weights: unknown key "rmsd"; the nearest is "rmssd"',
  ],
  [
    { fleet: { webhook: { ulr: 'http://127.0.0.1/' } } },
    'fleet.webhook: unknown key "ulr"; the nearest is "url"',
  ],
])('names the misspelled setting in %j', (settings, words) => {
  expect(() => loadSettings('', fileOf(settings))).toThrow(words);
});

it('names a misspelled key of a case, and not the right one that is then missing', () => {
  const { label, ...rest } = windowCase('a');
  expect(() => readCaseFile(fileOf({ version: 1, cases: [{ ...rest, lable: label }] }))).toThrow(
    'cases.0: unknown key "lable"; the nearest is "label"',
  );
});
