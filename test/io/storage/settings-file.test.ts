import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { DEFAULT_SETTINGS, settingsSchema } from '../../../src/base/settings/schema.js';
import { changeSettings, loadSettings } from '../../../src/io/storage/settings-file.js';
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
  [
    { alerts: { noticeAfterS: 900, warningAfterS: 800 } },
    /alerts: noticeAfterS must be less than warningAfterS/,
  ],
  [{ pulse: { warningBpm: 170 } }, /pulse: the slowest pulse must be below the warning/],
  [{ classifier: { weights: { meanNn: 1 } } }, /classifier\.weights.*meanN/],
  [{ unit: 'a/#' }, /unit: use 1 to 48 letters/],
  [{ uplink: { brokerUrl: 'localhost:1883' } }, /uplink\.brokerUrl: use a URL such as/],
])('refuses %j', (settings, message) => {
  expect(() => load(settings)).toThrow(message);
});

it.each([
  ['Windows-1251', 'cfeee3f0f3e7f7e8ea'],
  ['Shift JIS', '838d815b835f815b'],
  ['UTF-8', 'c3a5e282ac'],
])('keeps a comment in %s when it changes a value', async (_, hex) => {
  const comment = Buffer.concat([Buffer.from('// '), Buffer.from(hex, 'hex'), Buffer.from('\n')]);
  const path = scratchFile('config.json', Buffer.concat([comment, Buffer.from('{ "unit": "old" }')]));
  await changeSettings(path, { unit: 'loader-7' });
  expect(readFileSync(path).subarray(0, comment.length)).toEqual(comment);
  expect(loadSettings('', path).unit).toBe('loader-7');
});

it('keeps the warning after a late notice, which a released file may set alone', () => {
  expect(settingsSchema.parse({ alerts: { noticeAfterS: 600 } }).alerts.warningAfterS).toBe(660);
});
