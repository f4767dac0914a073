import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { DEFAULT_SETTINGS } from '../../../src/base/settings/schema.js';
import { loadSettings } from '../../../src/io/storage/settings-file.js';
import { scratchDir, scratchFile } from '../../support/scratch.js';

const load = (settings: unknown) =>
  loadSettings(dirname(scratchFile('config.json', JSON.stringify(settings))), undefined);

it('needs no file, unless one is asked for by name', () => {
  expect(loadSettings(scratchDir(), undefined)).toEqual(DEFAULT_SETTINGS);
  expect(() => loadSettings(scratchDir(), join(scratchDir(), 'typo.json'))).toThrow(
    /typo\.json: no such file/,
  );
});

it('fills in what the file leaves out', () => {
  expect(load({ sensor: { faultAfterS: 9 } })).toEqual({
    ...DEFAULT_SETTINGS,
    sensor: { ...DEFAULT_SETTINGS.sensor, faultAfterS: 9 },
  });
});

it.each([
  [{ sensor: { faultAfter: 9 } }, /config\.json, sensor: .*"faultAfter"/],
  [{ sensor: { faultAfterS: -1 } }, /config\.json, sensor\.faultAfterS: Too small/],
  [{ alerts: { noticeAfterS: 9000 } }, /alerts: noticeAfterS must be less than warningAfterS/],
  [{ classifier: { weights: { meanNn: 1 } } }, /classifier\.weights.*meanN/],
  [{ unit: 'a/#' }, /unit: use 1 to 48 letters/],
  [{ uplink: { brokerUrl: 'localhost:1883' } }, /uplink\.brokerUrl: use a URL such as/],
])('refuses %j', (settings, message) => {
  expect(() => load(settings)).toThrow(message);
});
