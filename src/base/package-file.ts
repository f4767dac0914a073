import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

export function packageManifest(): {
  version: string;
  description: string;
  optionalDependencies: Record<string, string>;
} {
  return require('cabpulse/package.json');
}

/** The path of a file that ships with the package, wherever this code was built to. */
export function packageFile(path: string): string {
  return join(dirname(require.resolve('cabpulse/package.json')), path);
}
