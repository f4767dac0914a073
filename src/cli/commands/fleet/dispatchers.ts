import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import { InputError } from '../../../base/input-error.js';
import { nameSchema } from '../../../base/name-schemas.js';
import { listDispatchers, removeDispatcher, setDispatcher } from '../../../fleet/store/dispatchers.js';
import { newSecret } from '../../../fleet/store/secrets.js';
import { matching } from '../../options.js';
import { printJson, printTable, report } from '../../output.js';
import { type FleetFlags, withFleet } from './flags.js';

const PASSWORD_LENGTH = { least: 12, most: 1024 };

export function dispatchersCommand(): Command {
  const command = new Command('dispatchers').description('manage who may sign in to the dashboard');
  const flags = (): FleetFlags => command.optsWithGlobals<FleetFlags>();
  command
    .command('add')
    .description('add a dispatcher and print a password; a second time, replace the password')
    .argument('<name>', 'the name to sign in with', matching(nameSchema))
    .option('--password-stdin', 'take the password from standard input')
    .action((name: string, { passwordStdin }: { passwordStdin?: boolean }) =>
      withFleet(flags(), async (db) => {
        const password = passwordStdin ? await readPassword() : newSecret(10);
        await setDispatcher(db, name, password);
        if (passwordStdin) report(flags().json, { name }, `${name} can sign in.`);
        else
          report(
            flags().json,
            { name, password },
            `${name} can sign in with this password, shown only now: ${password}`,
          );
      }),
    );
  command
    .command('remove')
    .description('remove a dispatcher, and sign them out everywhere')
    .argument('<name>', 'their name', matching(nameSchema))
    .action((name: string) =>
      withFleet(flags(), async (db) => {
        await removeDispatcher(db, name);
        report(flags().json, { name, removed: true }, `Removed ${name}.`);
      }),
    );
  command
    .command('list')
    .description('list the dispatchers')
    .action(() =>
      withFleet(flags(), async (db) => {
        const names = await listDispatchers(db);
        if (flags().json) printJson(names.map((name) => ({ name })));
        else printTable(names.length > 0 ? names.map((name) => [name]) : [['There is no dispatcher yet.']]);
      }),
    );
  return command;
}

async function readPassword(): Promise<string> {
  const password = (await text(process.stdin)).replace(/\r?\n$/, '');
  const { least, most } = PASSWORD_LENGTH;
  if (password.length < least || password.length > most || /[\r\n]/.test(password))
    throw new InputError('--password-stdin', `a password is one line of ${least} to ${most} characters`);
  return password;
}
