import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readCaseFile } from '../../src/io/storage/case-file.js';
import { driverState } from '../../src/io/storage/driver-store.js';
import { loadSettings } from '../../src/io/storage/settings-file.js';
import { connectClient, eventually } from '../support/broker.js';
import { cabpulseJson, jsonLines, startCabpulse } from '../support/cli.js';
import { copyOf, RELEASES, releasedJson } from './support.js';

it('reads a minimal settings file', () => {
  const dir = copyOf('settings');
  expect(loadSettings(dir, join(dir, 'minimal.json')).unit).toBe('loader-1');
});

it.each(RELEASES)('reads every setting of $commit', ({ copyOf, releasedJson }) => {
  const dir = copyOf('settings');
  const full = loadSettings(dir, join(dir, 'full.json'));
  const { version: _, ...settings } = releasedJson('settings/full.json');
  // Paths come back resolved.
  expect(JSON.parse(JSON.stringify(full).replaceAll(`${dir}/`, ''))).toMatchObject(settings);
});

it.each(['unit-1', 'unit-2'])('reads the drivers of %s', async (folder) => {
  const dir = copyOf(folder);
  const stored = (path: string) => {
    const { version: _, ...data } = releasedJson(`${folder}/${path}.json`);
    return data;
  };
  expect(await cabpulseJson('drivers', 'list', '--data-dir', dir)).toMatchObject(
    ['calibrated', 'learned', 'provisional'].map((driver) => ({ driver, ...stored(`drivers/${driver}`) })),
  );
  expect(await driverState(dir, undefined, expect.fail).read()).toMatchObject(stored('unnamed-driver'));
});

it.each(['unit-1', 'unit-2'])(
  'reads the cases of %s, and keeps all when it writes the file anew',
  async (folder) => {
    const dir = copyOf(folder);
    const { version: _, cases, ...choices } = releasedJson(`${folder}/cases.json`);
    expect(await cabpulseJson('cases', 'list', '--data-dir', dir)).toMatchObject(cases);
    await cabpulseJson('cases', 'delete', cases.at(-1).id, '--data-dir', dir);
    expect(readCaseFile(join(dir, 'cases.json'))).toMatchObject({ ...choices, cases: cases.slice(0, -1) });
  },
);

it('imports a case file of version 1', async () => {
  const dir = copyOf('export');
  await cabpulseJson('cases', 'import', join(dir, 'exported.json'), '--data-dir', dir);
  expect(await cabpulseJson('cases', 'list', '--data-dir', dir)).toMatchObject(
    releasedJson('export/exported.json').cases,
  );
});

it('reads the RSA patterns, and keeps a deleted starter hidden', async () => {
  const { patterns } = releasedJson('unit-2/rsa-patterns.json');
  const listed = await cabpulseJson('rsa', 'patterns', '--data-dir', copyOf('unit-2'));
  expect(listed.slice(0, patterns.length)).toMatchObject(patterns);
  expect(listed.map(({ id }) => id)).not.toContain('starter/two-notches/12s');
});

it.each(RELEASES)('reads the fleet database of $commit', async ({ copyOf, releasedJson, releasedLines }) => {
  const commands = releasedJson('output/commands.json');
  const names = ['alerts', 'units', 'dispatchers', 'tokens', 'audit', 'report'].map(
    (name) => `fleet-${name}`,
  );
  for (const name of names.filter((name) => name in commands))
    expect([
      await cabpulseJson(...commands[name].command.split(' '), '--data-dir', copyOf('fleet')),
    ]).toMatchObject(releasedLines(`output/${name}.jsonl`));
});

it.each(RELEASES)(
  'takes the passwords of $commit, except the revoked one',
  async ({ copyOf, releasedJson }) => {
    const passwords = releasedJson('passwords.json');
    const flags = ['--port', '0', '--mqtt-port', '0', '--json', '--data-dir', copyOf('fleet')];
    const { output } = startCabpulse(['fleet', ...flags]);
    await eventually(() => expect(output.stdout).toContain('\n'));
    const [{ brokerUrl, dashboardUrl }] = jsonLines(output.stdout);
    // Without an address, the client would try MQTT's default port.
    expect(brokerUrl).toMatch(/^mqtt:/);
    const connect = (username: string) =>
      connectClient(
        brokerUrl,
        { username, password: passwords[username] },
        `cabpulse/units/${username}/inbox`,
      );
    await connect('loader-1');
    await expect(connect('loader-3')).rejects.toThrow('Connection refused');
    const signedIn = await fetch(`${dashboardUrl}/api/session`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ name: 'Day shift', password: passwords['Day shift'] }),
    });
    expect(signedIn.ok).toBe(true);
  },
);
