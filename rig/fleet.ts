import { scryptSync } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { packageFile } from '../src/base/package-file.js';
import type { TlsSettings } from '../src/base/settings/network.js';
import { updateMosquitto } from '../src/fleet/broker/mosquitto-files.js';
import { enroll } from '../src/fleet/store/accounts.js';
import { openDatabase } from '../src/fleet/store/database.js';
import type { Database, Role } from '../src/fleet/store/tables.js';
import { certify } from './certificates.js';
import { type Postgres, startPostgres } from './postgres.js';
import { Relay } from './relay.js';
import { freePort, requireProgram, Service } from './service.js';

export const DISPATCHER = { name: 'Day shift', password: 'a long enough password' };

/** A stored hash names its cost. The real one would take half a second in each test that signs in. */
export async function addDispatcher(db: Database): Promise<void> {
  const [cost, salt] = [{ N: 16, r: 1, p: 1 }, Buffer.from('salt')];
  const key = scryptSync(DISPATCHER.password, salt, 32, cost);
  const passwordHash = [
    'scrypt',
    cost.N,
    cost.r,
    cost.p,
    salt.toString('base64'),
    key.toString('base64'),
  ].join('$');
  const row = { name: DISPATCHER.name, passwordHash };
  await db
    .insertInto('dispatchers')
    .values(row)
    .onConflict((old) => old.column('name').doUpdateSet(row))
    .execute();
}

/** `external` is two instances on PostgreSQL and on Mosquitto, which runs the shipped configuration. */
export type FleetKind = 'embedded' | 'external';

export interface RigOptions {
  /** More of the `fleet` settings. */
  readonly settings?: object;
  /** For Mosquitto: certificates in place of passwords. */
  readonly byCertificate?: boolean;
  /** Where the database's folder is made. */
  readonly databaseDir?: string;
  /** Each instance reaches PostgreSQL through a relay of its own. */
  readonly hasRelays?: boolean;
  /** In place of the build's. */
  readonly program?: string;
}

/** A whole fleet back end, in processes of its own on loopback. */
export class FleetRig {
  dir!: string;
  readonly relays: Relay[] = [];
  readonly servers: { url: string; service: Service }[] = [];
  db!: Database;
  brokerUrl!: string;
  /** What a client of the broker needs. */
  tls: TlsSettings = {};
  postgres: Postgres | undefined;
  mosquitto: Service | undefined;

  private get mosquittoFiles(): { folder: string; pidFile: string } {
    return { folder: this.dir, pidFile: join(this.dir, 'mosquitto.pid') };
  }

  async start(kind: FleetKind, options: RigOptions = {}): Promise<this> {
    const { settings, byCertificate = false, databaseDir = tmpdir(), hasRelays } = options;
    this.dir = mkdtempSync(join(kind === 'embedded' ? databaseDir : tmpdir(), 'cabpulse-fleet-'));
    const mqttPort = await freePort();
    this.postgres = kind === 'external' ? await startPostgres(databaseDir) : undefined;
    this.db = await openDatabase(this.dir, this.postgres?.url);
    await addDispatcher(this.db);
    this.brokerUrl = `${this.postgres ? 'mqtts' : 'mqtt'}://127.0.0.1:${mqttPort}`;
    if (this.postgres) await this.startMosquitto(mqttPort, byCertificate);

    for (const name of this.postgres ? ['fleet-a', 'fleet-b'] : ['fleet']) {
      const port = await freePort();
      if (this.postgres && hasRelays) this.relays.push(await new Relay(this.postgres.url).start());
      const external = this.postgres && {
        databaseUrl: this.relays.at(-1)?.url ?? this.postgres.url,
        mosquitto: this.mosquittoFiles,
        broker: {
          url: this.brokerUrl.replace('//', `//${name}@`),
          password: (await this.enroll([name], 'server'))[0],
          tls: byCertificate ? certify(this.dir, name) : this.tls,
        },
      };
      const config = JSON.stringify({ fleet: { port, mqttPort, ...external, ...settings } });
      // `config.json` is for the commands that a test runs with `--data-dir`.
      for (const file of [name, 'config']) writeFileSync(join(this.dir, `${file}.json`), config);
      const flags = ['--data-dir', this.dir, '--config', join(this.dir, `${name}.json`)];
      const service = new Service(
        [process.execPath, options.program ?? packageFile('dist/cli/main.js'), 'fleet', ...flags],
        'dashboard is at',
      );
      this.servers.push({ url: `http://127.0.0.1:${port}`, service });
    }
    await Promise.all(this.servers.map(({ service }) => service.start()));
    return this;
  }

  /** Returns the passwords. */
  async enroll(units: readonly string[], role: Role = 'unit'): Promise<string[]> {
    const passwords = await this.db
      .transaction()
      .execute((tx) => Promise.all(units.map((unit) => enroll(tx, unit, { role }))));
    if (this.mosquitto) await updateMosquitto(this.db, this.mosquittoFiles);
    return passwords;
  }

  /** Returns the session's cookie. */
  async signIn(): Promise<string> {
    const headers = { 'content-type': 'application/json' };
    const body = JSON.stringify(DISPATCHER);
    const response = await fetch(`${this.servers[0]!.url}/api/session`, { method: 'POST', headers, body });
    return response.headers.get('set-cookie')!.split(';')[0]!;
  }

  async close(): Promise<void> {
    await Promise.all([
      ...this.servers.map(({ service }) => service.kill()),
      this.mosquitto?.kill(),
      this.db?.destroy(),
    ]);
    for (const relay of this.relays) relay.close();
    await this.postgres?.close();
    rmSync(this.dir, { recursive: true });
  }

  private async startMosquitto(port: number, byCertificate: boolean): Promise<void> {
    this.tls = { caFile: certify(this.dir, 'server').caFile };
    await updateMosquitto(this.db, { folder: this.dir });
    const shipped = readFileSync(packageFile('docs/mosquitto.conf'), 'utf8')
      .replace('listener 8883', `listener ${port} 127.0.0.1`)
      .replace(/\/etc\/mosquitto\/(certs|cabpulse)/g, this.dir)
      .replace('units-ca.crt', 'ca.crt')
      .replace(/^#(?=\w)/gm, byCertificate ? '' : '#');
    const path = join(this.dir, 'mosquitto.conf');
    const logged = ['error', 'warning', 'notice', 'information', 'unsubscribe'].map(
      (type) => `log_type ${type}`,
    );
    const own = [`user ${userInfo().username}`, `pid_file ${this.mosquittoFiles.pidFile}`, ...logged];
    writeFileSync(path, `${shipped}${own.join('\n')}\n`);
    this.mosquitto = await new Service([requireProgram('mosquitto'), '-c', path], 'running').start();
  }
}
