import {
  copyFileSync,
  cpSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { DISPATCHER } from '../../../rig/fleet.js';
import { startPostgres } from '../../../rig/postgres.js';
import { enroll } from '../../../src/fleet/store/accounts.js';
import { audit } from '../../../src/fleet/store/audit.js';
import { offerRoute } from '../../../src/fleet/store/calls.js';
import { openDatabase } from '../../../src/fleet/store/database.js';
import { setDispatcher } from '../../../src/fleet/store/dispatchers.js';
import { recordReports } from '../../../src/fleet/store/record-reports.js';
import { setToken } from '../../../src/fleet/store/tokens.js';
import { copyOf, releasedJson, releasedLines } from '../../released/support.js';
import { cabpulse, cabpulseJson } from '../../support/cli.js';
import { startOwnFleet, startUplink, storedAlerts } from '../../support/fleet.js';
import { alertMessage, healthMessage } from '../../support/messages.js';
import { describeWithPrograms } from '../../support/requirements.js';
import { scratchDir, scratchFile } from '../../support/scratch.js';

const fleetIn = (dir: string, ...args) => cabpulseJson('fleet', ...args, '--data-dir', dir);

async function open(dir: string, url = undefined) {
  const db = await openDatabase(dir, url);
  onTestFinished(() => db.destroy());
  return db;
}

/** Every row, less what a backup or a restore changes on purpose. */
async function contents(db) {
  const skipped = ['audit', 'sessions', 'routes'];
  const names = (await db.introspection.getTables())
    .map(({ name }) => name)
    .filter((name) => !skipped.includes(name));
  const tables = {};
  for (const name of names) {
    const rows = await db.selectFrom(name).selectAll().execute();
    tables[name] = rows.map(({ freshUntilMs: _, ...row }) => JSON.stringify(row)).sort();
  }
  return tables;
}

describeWithPrograms('postgres')('with PostgreSQL', () => {
  it('carries every row of a released database there and back, and its passwords work', async () => {
    const dir = copyOf('fleet');
    const source = await open(dir);
    await offerRoute(source, { name: 'webhook', delayMs: 0 });
    await setToken(source, 'metrics', ['North']);
    await audit(source, { actor: 'someone', action: 'export' }, expect.fail);
    await recordReports(source, [
      ...['judging', 'parked'].map((activity, i) =>
        healthMessage('loader-2', { activity, uptimeS: i, receivedMs: Date.now() + i }),
      ),
      ...Array.from({ length: 1100 }, (_, i) =>
        alertMessage('loader-2', i + 1, { receivedMs: Date.now(), level: 'critical' }),
      ),
    ]);
    const expected = await contents(source);
    const postgres = await startPostgres();
    onTestFinished(postgres.close);
    const [there, back] = ['there', 'back'].map((name) => join(dir, name));
    await fleetIn(dir, 'backup', there);
    await cabpulseJson('fleet', 'restore', there, '--database', postgres.url);
    expect(await contents(await open(dir, postgres.url))).toEqual(expected);
    await cabpulseJson('fleet', 'backup', back, '--database', postgres.url);
    const home = scratchDir();
    await fleetIn(home, 'restore', back);
    expect(await contents(await open(home))).toEqual(expected);
    expect((await fleetIn(home, 'audit')).map(({ action }) => action)).toEqual([
      'restore',
      'restore',
      'export',
    ]);
    expect([there, back].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);

    const { brokerUrl, db } = await startOwnFleet({ databaseUrl: postgres.url });
    const unit = await startUplink(brokerUrl, { password: releasedJson('passwords.json')['loader-1'] });
    unit.raise('new');
    await unit.drained();
    expect((await storedAlerts(db))[0].id).toBe('new');
  });
});

it('restores the file of a released server as it is, and leaves it alone', async () => {
  const [path, dir] = [join(copyOf('fleet'), 'fleet.sqlite'), scratchDir()];
  const before = readFileSync(path);
  await fleetIn(dir, 'restore', path);
  expect([readFileSync(path).equals(before), readdirSync(dir)]).toEqual([true, ['fleet.sqlite']]);
  expect([await fleetIn(dir, 'alerts')]).toMatchObject(releasedLines('output/fleet-alerts.jsonl'));
});

it.each(['as it was left', 'with a backup copied over it', 'cut short'])(
  'restores after a crash, onto a database %s',
  async (state) => {
    const [running, crashed] = [scratchDir(), scratchDir()];
    const [path, file] = [join(crashed, 'fleet.sqlite'), join(scratchDir(), 'backup')];
    const db = await open(running);
    const raise = (first: number, count: number) =>
      recordReports(
        db,
        Array.from({ length: count }, (_, i) => alertMessage('a', first + i, { receivedMs: Date.now() })),
      );
    await enroll(db, 'a');
    await raise(1, 5);
    await fleetIn(running, 'backup', file);
    for (let i = 1; i < 30; i++) await raise(1000 * i, 900);
    // The files of an open database are what a crash leaves.
    cpSync(running, crashed, { recursive: true });
    expect(statSync(`${path}-wal`).size).toBeGreaterThan(0);
    if (state === 'with a backup copied over it') copyFileSync(file, path);
    if (state === 'cut short') truncateSync(path, 50_000);

    await fleetIn(crashed, 'restore', file, '--replace');
    expect(await fleetIn(crashed, 'alerts')).toHaveLength(5);
    expect(readdirSync(crashed).some((name) => name.includes('damaged'))).toBe(state !== 'as it was left');
  },
);

it('changes nothing for a file that is no whole backup, or without being told to replace', async () => {
  const dir = scratchDir();
  const db = await open(dir);
  const refusal = async (...args) => {
    const { code, stderr } = await cabpulse('fleet', ...args, '--data-dir', dir);
    expect(code).toBe(1);
    return stderr;
  };
  const file = join(scratchDir(), 'backup');
  expect(await refusal('backup', file)).toContain('nothing to save');
  await enroll(db, 'a');
  await fleetIn(dir, 'backup', file);
  await setDispatcher(db, DISPATCHER.name, DISPATCHER.password);
  const before = await contents(db);

  expect(await refusal('restore', file)).toContain('add --replace');
  expect(await refusal('backup', join(dir, 'fleet.sqlite'))).toContain('in use');
  expect(await refusal('backup', join(dir, 'no', 'folder'))).toContain('cannot be written');
  writeFileSync(file, readFileSync(file).subarray(0, 30_000));
  for (const bad of [
    file,
    `${file}.absent`,
    scratchFile('empty', ''),
    scratchFile('text', 'words '.repeat(999)),
  ])
    expect(await refusal('restore', bad, '--replace')).toContain(`${bad}: cannot be read as a fleet backup`);
  expect(await contents(db)).toEqual(before);
});
