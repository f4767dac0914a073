import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The path of a file that ships with the package, wherever this code was built to. */
export function packageFile(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('cabpulse/package.json')), path);
}
