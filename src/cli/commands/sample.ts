import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { InputError, reasonOf } from '../../base/input-error.js';
import { sampleFiles } from '../../io/simulator/sample-files.js';
import type { Flags } from '../options.js';
import { print, printJson, printTable } from '../output.js';

export function sampleCommand(): Command {
  const command = new Command('sample')
    .description('write the simulated recordings that the examples in the manual read')
    .argument('[folder]', 'where to write them', '.');
  return command.action((folder: string) => {
    const files = sampleFiles().map((file) => ({ ...file, path: join(folder, file.name) }));
    try {
      const other = files.find(
        ({ path, content }) => existsSync(path) && !readFileSync(path).equals(Buffer.from(content)),
      );
      if (other)
        throw new InputError(
          other.path,
          'is there already, and is no sample; nothing was written, so give another folder',
        );
      mkdirSync(folder, { recursive: true });
      for (const { path, content } of files) writeFileSync(path, content);
    } catch (error) {
      throw error instanceof InputError
        ? error
        : new InputError(folder, `cannot be written to (${reasonOf(error)})`);
    }
    if (command.optsWithGlobals<Flags>().json)
      return printJson({ simulated: true, files: files.map(({ path }) => path) });
    print('Wrote simulated recordings. No person is behind them.');
    printTable(files.map(({ path, about }) => [`  ${path}`, about]));
  });
}
