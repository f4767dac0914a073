import { createRequire } from 'node:module';
import { InputError } from '../../base/input-error.js';
import { packageFile } from '../../base/package-file.js';

const require = createRequire(import.meta.url);

/** Loads an optional dependency, or says how to get it. `setting` is what asked for it. */
export function hardwarePackage<Exports>(name: string, setting: string): Exports {
  try {
    return require(name);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(setting, `needs the package ${name}, which ${faultAndRemedy(code, message)}`);
  }
}

function faultAndRemedy(code: string | undefined, message: string): string {
  const inFolder = (command: string): string =>
    `install the Debian package, or run \`sudo apt install build-essential python3\` and then \`${command}\` in ${packageFile('.')}`;
  const compile = 'npm rebuild --ignore-scripts=false epoll i2c-bus';
  // The npm package has no lock file for `npm ci`, and no source for its own build script.
  if (code === 'MODULE_NOT_FOUND')
    return `is not installed; ${inFolder(`npm install --include=optional --ignore-scripts && ${compile}`)}`;
  const rebuild = inFolder(compile);
  if (/locate the bindings/.test(message)) return `npm has not compiled; ${rebuild}`;
  if (/NODE_MODULE_VERSION|self-register|undefined symbol/.test(message))
    return `was compiled for another Node than ${process.version}; ${rebuild}`;
  return `does not load (${message.split('\n')[0]}); ${rebuild}`;
}
