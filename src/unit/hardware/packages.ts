import { createRequire } from 'node:module';
import { InputError } from '../../base/input-error.js';

const require = createRequire(import.meta.url);

/** Loads an optional dependency, or says how to get it. `setting` is what asked for it. */
export function hardwarePackage<Exports>(name: string, setting: string): Exports {
  try {
    return require(name);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const fault =
      code === 'MODULE_NOT_FOUND' ? 'is not installed' : `does not load (${message.split('\n')[0]})`;
    const remedy =
      'run `sudo apt install build-essential python3`, then install cabpulse again with its optional packages: ' +
      '`npm ci --include=optional` in its checkout, and `systemd/install.sh` for the service';
    throw new InputError(setting, `needs the package ${name}, which ${fault}; ${remedy}`);
  }
}
