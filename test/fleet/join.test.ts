import { chmodSync, chownSync, existsSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { certify } from '../../rig/certificates.js';
import { enroll, findAccount } from '../../src/fleet/store/accounts.js';
import { invite, redeem } from '../../src/fleet/store/invitations.js';
import { loadSettings } from '../../src/io/storage/settings-file.js';
import { checkBroker } from '../../src/unit/doctor/system.js';
import { cabpulse, cabpulseJson, startCabpulse } from '../support/cli.js';
import { describeEachDatabase, startOwnFleet } from '../support/fleet.js';
import { pulseFile } from '../support/monitor.js';
import { describeWithPrograms } from '../support/requirements.js';
import { scratchDir, scratchFile } from '../support/scratch.js';

const soon = () => ({ expiresMs: Date.now() + 600_000 });

describeEachDatabase((context) => {
  it('a code works once, however it is typed, and only until it ends', async () => {
    const { db } = context;
    const code = await invite(db, { ...soon(), site: 'North pit' });
    const typed = code.toLowerCase().replaceAll('-', ' ').replaceAll('0', 'o').replaceAll('1', 'l');
    const passwords = await Promise.all([redeem(db, typed, 'c'), redeem(db, typed, 'd')]);
    expect(passwords.filter(Boolean)).toHaveLength(1);
    expect(await findAccount(db, passwords[0] ? 'c' : 'd')).toMatchObject({ site: 'North pit' });
    expect(await redeem(db, await invite(db, { expiresMs: Date.now() - 1 }), 'e')).toBeNull();
  });

  it('two copies of one image cannot share a name, and the second keeps its code', async () => {
    const { db } = context;
    const codes = [await invite(db, soon()), await invite(db, soon())];
    const outcomes = await Promise.allSettled(codes.map((code) => redeem(db, code, 'loader')));
    const refused = outcomes.findIndex(({ status }) => status === 'rejected');
    expect(outcomes[refused].reason.message).toMatch(/^loader: is taken/);
    expect(await redeem(db, codes[refused], 'loader-2')).toMatch(/^[0-9a-f]{48}$/);
  });

  it('only a code for that unit replaces an enrolled one', async () => {
    const { db } = context;
    await enroll(db, 'a', { name: 'Loader A' });
    const before = await findAccount(db, 'a');
    const code = await invite(db, { ...soon(), unit: 'a' });
    await expect(redeem(db, code, 'b')).rejects.toThrow('only for a');
    await redeem(db, code, 'a');
    const after = await findAccount(db, 'a');
    expect([after.name, after.secretHash === before.secretHash]).toEqual(['Loader A', false]);
  });
});

describeWithPrograms('openssl')('over TLS', () => {
  it('joins with one command, and keeps the comments, owner and mode of the settings', async () => {
    const { caFile, ...tls } = certify(scratchDir(), 'server');
    const { dashboardUrl, dir } = await startOwnFleet({ tls });
    const { code } = await cabpulseJson('fleet', 'invite', '--data-dir', dir);
    const text = '\ufeff{\r\n  // Förare\r\n  "uplink": { "healthEveryS": 30, },\r\n}';
    const real = scratchFile('real.json', Buffer.from(text, 'utf16le'));
    const path = join(dirname(real), 'unit.json');
    symlinkSync(real, path);
    chmodSync(real, 0o640);
    if (process.getuid() === 0) chownSync(real, 0, 1234);
    const { mode, gid } = statSync(real);
    const joinWith = (...args) => cabpulse('join', dashboardUrl, code, '--config', path, ...args);

    expect((await joinWith('--unit', 'loader-7')).stderr).toMatch(/certificate.*check --ca/);
    expect((await joinWith('--unit', 'RaspberryPi', '--ca', caFile)).stderr).toMatch(
      /a default name.*--unit/,
    );
    expect(await joinWith('--unit', 'loader-7', '--ca', caFile)).toMatchObject({ code: 0, stderr: '' });
    expect(readFileSync(real, 'utf8')).toMatch(/\/\/ Förare.*"healthEveryS": 30/s);
    expect(statSync(real)).toMatchObject({ mode, gid });
    expect(await checkBroker(loadSettings('', path))).toMatchObject([{ verdict: 'ok' }, { verdict: 'ok' }]);
    expect((await joinWith('--unit', 'loader-8')).stderr).toMatch(/wrong, used or too old/);
    expect(loadSettings('', path).unit).toBe('loader-7');
  });
});

it('keeps the code when the settings cannot be written, and tells the fleet of a rollback', async () => {
  const { dashboardUrl, db, dir } = await startOwnFleet();
  const code = await invite(db, soon());
  const joinIn = (dataDir) => cabpulse('join', dashboardUrl, code, '--unit', 'u', '--data-dir', dataDir);
  expect((await joinIn(scratchFile('not-a-folder', 'x'))).stderr).toMatch(/cannot be written/);
  const twice = scratchFile('config.json', '{ "uplink": {},\n"uplink": {} }');
  expect((await joinIn(dirname(twice))).stderr).toMatch(/line 2 gives uplink a second time/);
  const dataDir = scratchDir();
  expect((await joinIn(dataDir)).code).toBe(0);
  expect(existsSync(join(dataDir, 'config.json'))).toBe(true);

  const args = ['monitor', '--replay', pulseFile([60, 65]), '--speed', '10', '--data-dir', dataDir];
  startCabpulse(args, { CABPULSE_REFUSED_RELEASE: '9.9.9' });
  await expect
    .poll(() => cabpulseJson('fleet', 'units', '--data-dir', dir), { timeout: 60_000 })
    .toMatchObject([{ unit: 'u', refusedRelease: '9.9.9' }]);
});

it('the server refuses a default name, and a run of wrong codes', async () => {
  const { call, db } = await startOwnFleet();
  const ask = async (code, unit) => (await call('POST', '/api/join', { version: 1, code, unit })).status;
  expect(await ask(await invite(db, soon()), 'raspberrypi')).toBe(400);
  for (let i = 0; i < 10; i++) expect(await ask('wrong', 'u')).toBe(401);
  expect(await ask('wrong', 'u')).toBe(429);
});
