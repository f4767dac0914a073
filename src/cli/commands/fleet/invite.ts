import { Command } from 'commander';
import { nameSchema } from '../../../base/name-schemas.js';
import { ownNameSchema } from '../../../base/protocol/join.js';
import { invite } from '../../../fleet/store/invitations.js';
import { isoTime } from '../../../fleet/store/tables.js';
import { matching, wholeNumber } from '../../options.js';
import { report } from '../../output.js';
import { auditCommand, type FleetFlags, withFleet } from './flags.js';

export function inviteCommand(): Command {
  const command = new Command('invite')
    .description('print a code with which one unit can join')
    .argument('[unit]', 'only under this id, even in place of an enrolled unit', matching(ownNameSchema))
    .option('--name <text>', 'what the dashboard calls the machine', matching(nameSchema))
    .option('--site <name>', 'where it works', matching(nameSchema))
    .option('--minutes <n>', 'how long the code lasts', wholeNumber(1, 1440), 30);
  return command.action((unit: string | undefined) => {
    const flags = command.optsWithGlobals<FleetFlags & { name?: string; site?: string; minutes: number }>();
    const { name, site, minutes } = flags;
    return withFleet(flags, async (db) => {
      const expiresMs = Date.now() + 60_000 * minutes;
      const code = await invite(db, { unit, name, site, expiresMs });
      await auditCommand(db, 'invite', unit ?? 'a new unit');
      report(
        flags.json,
        { code, expiresAt: isoTime(expiresMs) },
        `Within ${minutes} min, run on the unit: cabpulse-unit join DASHBOARD_URL ${code} --unit ${unit ?? 'ID'}`,
      );
    });
  });
}
