import { InputError } from '../../../base/input-error.js';
import { databaseUrlSchema, type FleetSettings } from '../../../base/settings/network.js';
import type { Database } from '../../../fleet/store/tables.js';
import { dataDirFrom, type Flags, settingsFrom } from '../../options.js';

export interface FleetFlags extends Flags {
  readonly host?: string;
  readonly port?: number;
  readonly mqttPort?: number;
  readonly database?: string;
  readonly broker?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly allowPlaintext?: boolean;
}

/** Flags win over the environment, and that over the settings file. */
function fleetSettingsFrom(flags: FleetFlags): FleetSettings {
  const { fleet } = settingsFrom(flags);
  const { CABPULSE_DATABASE_URL, CABPULSE_FLEET_BROKER_PASSWORD, CABPULSE_WEBHOOK_SECRET } = process.env;
  const databaseUrl = flags.database ?? (CABPULSE_DATABASE_URL || fleet.databaseUrl);
  // Checked here and not by the flag's parser, which would print the password in it.
  const fault = databaseUrlSchema.optional().safeParse(databaseUrl).error?.issues[0];
  if (fault)
    throw new InputError(
      flags.database === undefined ? 'CABPULSE_DATABASE_URL' : '--database',
      fault.message,
    );
  if (!flags.tlsCert !== !flags.tlsKey)
    throw new InputError('--tls-cert and --tls-key', 'give both or neither');
  return {
    ...fleet,
    host: flags.host ?? fleet.host,
    port: flags.port ?? fleet.port,
    mqttPort: flags.mqttPort ?? fleet.mqttPort,
    tls: flags.tlsCert ? { ...fleet.tls, certFile: flags.tlsCert, keyFile: flags.tlsKey } : fleet.tls,
    databaseUrl,
    broker: {
      ...fleet.broker,
      url: flags.broker ?? fleet.broker.url,
      password: CABPULSE_FLEET_BROKER_PASSWORD || fleet.broker.password,
    },
    webhook: fleet.webhook && { ...fleet.webhook, secret: CABPULSE_WEBHOOK_SECRET || fleet.webhook.secret },
  };
}

export async function withFleet(
  flags: FleetFlags,
  action: (db: Database, settings: FleetSettings) => Promise<void>,
): Promise<void> {
  const settings = fleetSettingsFrom(flags);
  // A cab unit has no use for the database drivers, nor memory to spare for them.
  const { openDatabase } = await import('../../../fleet/store/database.js');
  const db = await openDatabase(dataDirFrom(flags), settings.databaseUrl);
  await action(db, settings).finally(() => db.destroy());
}
