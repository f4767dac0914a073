import { Command, Option } from 'commander';
import { InputError } from '../../../base/input-error.js';
import { idSchema, nameSchema } from '../../../base/name-schemas.js';
import { updateMosquitto } from '../../../fleet/broker/mosquitto-files.js';
import { changeAccount, enroll, findAccount, listAccounts } from '../../../fleet/store/accounts.js';
import { isoTime, ROLES, type Role } from '../../../fleet/store/tables.js';
import { dataDirFrom, matching } from '../../options.js';
import { print, printJson, printTable, report, warn } from '../../output.js';
import { type FleetFlags, withFleet } from './flags.js';

export function accountCommands(): Command[] {
  return [enrollCommand(), revokeCommand(), renameCommand(), unitsCommand(), mosquittoCommand()];
}

function enrollCommand(): Command {
  const command = new Command('enroll')
    .alias('enrol')
    .description('let a unit connect, and print its password; a second time, replace the password')
    .argument('<unit>', "the unit's id", matching(idSchema))
    .option('--name <text>', 'what the dashboard calls the machine', matching(nameSchema))
    .addOption(
      new Option('--role <role>', 'a reader may follow all units; a server is an instance on Mosquitto')
        .choices(ROLES)
        .default('unit'),
    );
  return command.action((unit: string) => {
    const flags = command.optsWithGlobals<FleetFlags & { name?: string; role: Role }>();
    return withFleet(flags, async (db, { mosquitto, databaseUrl }) => {
      const hadPassword = (await findAccount(db, unit))?.secretHash;
      if (!databaseUrl && (await listAccounts(db)).length === 0 && !flags.json)
        warn(`this is the first account in ${dataDirFrom(flags)}; the server must use the same data folder`);
      const password = await enroll(db, unit, flags);
      if (hadPassword) warn(`${unit} was enrolled before, and its old password no longer works`);
      report(flags.json, { unit, password }, `Enrolled ${unit}. Its password, shown only now: ${password}`);
      if (!flags.json && flags.role === 'unit')
        print('Give it to the unit as uplink.password in its settings, or as CABPULSE_BROKER_PASSWORD.');
      if (mosquitto) await updateMosquitto(db, mosquitto);
    });
  });
}

function revokeCommand(): Command {
  const command = new Command('revoke')
    .description('cut a unit off; its alerts stay')
    .argument('<unit>', "the unit's id", matching(idSchema));
  return command.action((unit: string) => {
    const flags = command.optsWithGlobals<FleetFlags>();
    return withFleet(flags, async (db, { mosquitto }) => {
      await changeAccount(db, unit, { secretHash: null });
      if (mosquitto) await updateMosquitto(db, mosquitto);
      report(flags.json, { unit, revoked: true }, `Revoked ${unit}.`);
    });
  });
}

function renameCommand(): Command {
  const command = new Command('rename')
    .description('change what the dashboard calls a machine')
    .argument('<unit>', "the unit's id", matching(idSchema))
    .argument('<name>', 'the new name', matching(nameSchema));
  return command.action((unit: string, name: string) => {
    const flags = command.optsWithGlobals<FleetFlags>();
    return withFleet(flags, async (db) => {
      await changeAccount(db, unit, { name });
      report(flags.json, { unit, name }, `${unit} is now called ${name}.`);
    });
  });
}

function unitsCommand(): Command {
  const command = new Command('units').description('list who is enrolled');
  return command.action(() => {
    const flags = command.optsWithGlobals<FleetFlags>();
    return withFleet(flags, async (db) => {
      const units = (await listAccounts(db)).map(({ id, name, role, secretHash, enrolledMs }) => ({
        unit: id,
        name,
        role,
        revoked: secretHash === null,
        enrolledAt: isoTime(enrolledMs),
      }));
      if (flags.json) return printJson(units);
      if (units.length === 0) return print('Nobody is enrolled. Start with: cabpulse fleet enroll UNIT');
      const rows = units.map(({ unit, name, role, revoked }) => [
        unit,
        revoked ? 'revoked' : role,
        name ?? '',
      ]);
      printTable([['Unit', 'Role', 'Name'], ...rows]);
    });
  });
}

function mosquittoCommand(): Command {
  const command = new Command('mosquitto')
    .description("write Mosquitto's password and access files")
    .argument('[folder]', 'where to put them (default: fleet.mosquitto.folder in the settings)');
  return command.action((folder: string | undefined) => {
    const flags = command.optsWithGlobals<FleetFlags>();
    return withFleet(flags, async (db, { mosquitto }) => {
      const target = folder === undefined ? mosquitto : { folder };
      if (!target) throw new InputError('fleet mosquitto', 'give a folder, or set fleet.mosquitto.folder');
      await updateMosquitto(db, target);
      const next =
        'pidFile' in target && target.pidFile ? 'and told Mosquitto.' : 'for Mosquitto. Now reload it.';
      report(flags.json, { folder: target.folder }, `Wrote passwords and acl in ${target.folder} ${next}`);
    });
  });
}
