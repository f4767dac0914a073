import { Command } from 'commander';
import { nameSchema } from '../../../base/name-schemas.js';
import { listTokens, removeToken, setToken } from '../../../fleet/store/tokens.js';
import { matching } from '../../options.js';
import { printJson, printTable, report } from '../../output.js';
import { auditCommand, type FleetFlags, withFleet } from './flags.js';
import { allSitesOption, rightsText, type SiteFlags, siteOption, sitesFrom } from './rights.js';

export function tokensCommand(): Command {
  const command = new Command('tokens').description('manage read-only tokens for programs');
  const flags = (): FleetFlags => command.optsWithGlobals<FleetFlags>();
  command
    .command('add')
    .description('print a new token; a second time, replace it')
    .argument('<name>', 'what it is for', matching(nameSchema))
    .addOption(siteOption())
    .addOption(allSitesOption())
    .action((name: string, siteFlags: SiteFlags) =>
      withFleet(flags(), async (db) => {
        const token = await setToken(db, name, await sitesFrom(db, siteFlags));
        const rights = rightsText((await listTokens(db)).find((each) => each.name === name)!);
        await auditCommand(db, 'add-token', `${name} (${rights})`);
        report(flags().json, { name, token }, `The token of ${name} (${rights}), shown only now: ${token}`);
      }),
    );
  command
    .command('remove')
    .description('end a token')
    .argument('<name>', 'its name', matching(nameSchema))
    .action((name: string) =>
      withFleet(flags(), async (db) => {
        await removeToken(db, name);
        await auditCommand(db, 'remove-token', name);
        report(flags().json, { name, removed: true }, `Removed ${name}.`);
      }),
    );
  command
    .command('list')
    .description('list the tokens')
    .action(() =>
      withFleet(flags(), async (db) => {
        const tokens = await listTokens(db);
        if (flags().json) return printJson(tokens);
        printTable(
          tokens.length > 0
            ? tokens.map((each) => [each.name, rightsText(each)])
            : [['There is no token yet.']],
        );
      }),
    );
  return command;
}
