import { resolve } from 'node:path';
import { Command } from 'commander';
import { InputError, reasonOf } from '../../../base/input-error.js';
import type { Contents } from '../../../fleet/store/backup.js';
import { dataDirFrom } from '../../options.js';
import { report, warn } from '../../output.js';
import { tellMosquitto } from './accounts.js';
import { auditCommand, type FleetFlags, fleetSettingsFrom, withFleet } from './flags.js';

export function backupCommand(): Command {
  const command = new Command('backup')
    .description('save the whole database to one file, also while the server runs')
    .argument('<file>', 'where to');
  return command.action((file: string) => {
    const flags = command.optsWithGlobals<FleetFlags>();
    return withFleet(flags, async (db) => {
      const { backUp } = await import('../../../fleet/store/backup.js');
      const contents = await backUp(db, file);
      await auditCommand(db, 'backup', resolve(file));
      report(flags.json, { file, ...contents }, `Saved ${contentsText(contents)} to ${file}.`);
    });
  });
}

export function restoreCommand(): Command {
  const command = new Command('restore')
    .description(
      'put a backup in place of the database, be it SQLite or PostgreSQL, also while the server runs',
    )
    .argument('<file>', 'from `fleet backup`')
    .option('--replace', 'go on even if that discards what the database holds now');
  return command.action(async (file: string) => {
    const flags = command.optsWithGlobals<FleetFlags & { replace?: boolean }>();
    const { contentsOf, restore, setAsideIfDamaged, withBackup } = await import(
      '../../../fleet/store/backup.js'
    );
    const { databaseUrl } = fleetSettingsFrom(flags);
    await withBackup(file, dataDirFrom(flags), async (backup) => {
      const asidePath = databaseUrl === undefined && (await setAsideIfDamaged(dataDirFrom(flags)));
      if (asidePath)
        warn(`the database was damaged, and is now ${asidePath}; restart a server that runs on it`);
      await withFleet(flags, async (db, settings) => {
        const before = await contentsOf(db);
        if (before.accountCount > 0 && !flags.replace)
          throw new InputError(
            'fleet restore',
            `the database holds ${contentsText(before)}; add --replace to discard them`,
          );
        const contents = await restore(backup, db).catch((error) => {
          throw new InputError(file, `cannot be restored (${reasonOf(error)})`);
        });
        await auditCommand(db, 'restore', resolve(file));
        const caution =
          'Passwords, revocations and erasures are as they were at the backup; `fleet audit` lists later ones.';
        report(
          flags.json,
          { file, ...contents },
          `Restored ${contentsText(contents)}.${before.accountCount > 0 ? ` ${caution}` : ''}`,
        );
        await tellMosquitto(db, settings);
      });
    });
  });
}

function contentsText({ accountCount, alertCount }: Contents): string {
  return `${accountCount} accounts and ${alertCount} alerts`;
}
