import { once } from 'node:events';
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Command } from 'commander';
import { InputError } from '../../base/input-error.js';
import {
  addRecordingOptions,
  artefactsOption,
  dataDirFrom,
  driverOption,
  type Flags,
  portNumber,
  settingsFrom,
} from '../options.js';
import { report, stopSignal, warn } from '../output.js';
import { readOptionsFrom } from '../recordings.js';

export function consoleCommand(): Command {
  const command = new Command('console')
    .description('study recordings and cases in a browser, with no monitor running')
    .argument('[path]', 'a folder of recordings, or one to open at once', '.')
    .option('--port <n>', 'serve the page on this port (default: any free one)', portNumber)
    .addOption(driverOption("compare with this driver's baseline, and retain cases as theirs"));
  return addRecordingOptions(command)
    .addOption(artefactsOption())
    .action((path: string) => serve(path, command.optsWithGlobals()));
}

async function serve(given: string, flags: Flags & { port?: number }): Promise<void> {
  const path = resolve(given);
  let isFolder: boolean;
  try {
    isFolder = statSync(path).isDirectory();
  } catch {
    throw new InputError(given, 'no such file or folder');
  }
  // The page shows what reading has to say.
  const options = { ...readOptionsFrom(flags), onWarning: undefined, onRead: undefined };
  if (isFolder && Object.values(options).some((value) => value !== undefined))
    throw new InputError(given, 'is a folder, and the flags on how to read a file need a recording');
  const stop = stopSignal();
  const { startConsole } = await import('../../unit/console/server.js');
  const page = await startConsole({
    settings: settingsFrom(flags),
    dataDir: dataDirFrom(flags),
    port: flags.port ?? 0,
    warn,
    folder: isFolder ? path : dirname(path),
    driver: flags.driver,
    recording: isFolder ? undefined : { path, options },
  });
  report(flags.json, { consoleUrl: page.url }, `Open ${page.url} in a browser. Ctrl-C here ends it.`);
  if (!stop.aborted) await once(stop, 'abort');
  await page.close();
}
