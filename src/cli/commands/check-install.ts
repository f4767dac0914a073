import { Command } from 'commander';
import { packageManifest } from '../../base/package-file.js';
import { loadSettings } from '../../io/storage/settings-file.js';
import { hardwarePackage } from '../../unit/hardware/packages.js';
import { dataDirFrom, type Flags } from '../options.js';
import { report } from '../output.js';

export function checkInstallCommand(): Command {
  const command = new Command('check-install')
    .description('check that this release loads its compiled modules; it touches no device and no data')
    .argument('[settings...]', 'settings files that it must accept');
  return command.action(async (paths: string[]) => {
    const flags = command.optsWithGlobals<Flags>();
    for (const path of flags.config ? [flags.config, ...paths] : paths)
      loadSettings(dataDirFrom(flags), path);
    const { version, optionalDependencies } = packageManifest();
    const packages = Object.keys(optionalDependencies);
    for (const name of packages) hardwarePackage(name, 'check-install');
    const { DatabaseSync } = await import('@photostructure/sqlite');
    new DatabaseSync(':memory:').close();
    report(
      flags.json,
      { release: version, node: process.version, arch: process.arch, packages },
      `cabpulse ${version} loads its hardware packages and SQLite, on Node ${process.version} for ${process.arch}.`,
    );
  });
}
