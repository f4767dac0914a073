import { type FileHandle, open, rm } from 'node:fs/promises';
import { Command } from 'commander';
import { clockText } from '../../base/clock-text.js';
import { InputError } from '../../base/input-error.js';
import {
  CONTEXT_HEADER,
  contextCells,
  ecgPieces,
  type RecordedPiece,
  strapPieces,
} from '../../unit/record.js';
import { withDevices } from '../devices.js';
import { type Flags, settingsFrom, wholeNumber } from '../options.js';
import { report, stopSignal, warn } from '../output.js';

/** About 40 MB an hour. */
const LONGEST_S = 86_400;
const LONGEST_WAIT_S = 30;

export function recordCommand(): Command {
  const command = new Command('record')
    .description('save the live signals, the seat and the machine as CSV files that replay')
    .argument('<file>', 'a new .csv file')
    .option(
      '--seconds <n>',
      'stop after so long (default: at Ctrl-C, or after a day)',
      wholeNumber(1, LONGEST_S),
    );
  return command.action((path: string) => record(path, command.optsWithGlobals()));
}

async function record(path: string, flags: Flags & { seconds?: number }): Promise<void> {
  if (!/\.csv$/i.test(path)) throw new InputError(path, 'a recording is saved as CSV; end the name in .csv');
  const stop = stopSignal();
  const settings = settingsFrom(flags);
  const { seat, can, ignition } = settings.hardware;
  const contextFile = seat || can || ignition ? path.replace(/\.csv$/i, '.context.csv') : undefined;
  const longestS = flags.seconds ?? LONGEST_S;
  const usage = { command: 'record', alternative: 'use a recording from elsewhere' };
  const files = new Map<string, FileHandle>();
  let last: RecordedPiece = { text: '', durationS: 0, missingS: 0 };
  const append = async (name: string, text: string): Promise<void> => {
    try {
      // It is health data, and an older recording is never overwritten.
      if (!files.has(name)) files.set(name, await open(name, 'ax', 0o600));
      await files.get(name)!.appendFile(text);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new InputError(
        name,
        code === 'EEXIST' ? 'exists already; choose another name' : `cannot be written (${code})`,
      );
    }
  };
  await withDevices(usage, flags, settings, async ({ ecg, strap, bridge, context }) => {
    await append(path, '');
    if (contextFile) await append(contextFile, CONTEXT_HEADER);
    warn(
      `recording starts with the first good sample, if one comes within ${LONGEST_WAIT_S} s; Ctrl-C stops it`,
    );
    const waitEndMs = performance.now() + 1000 * LONGEST_WAIT_S;
    let lastCells = '';
    for await (const piece of ecg ? ecgPieces(ecg, bridge, longestS) : strapPieces(strap!.signal)) {
      if (stop.aborted || (piece.durationS === 0 && performance.now() > waitEndMs)) break;
      await append(path, piece.text);
      const cells = contextCells(context());
      if (contextFile && cells !== lastCells)
        await append(contextFile, `${last.durationS.toFixed(1)},${cells}\n`);
      [last, lastCells] = [piece, cells];
      if (last.durationS >= longestS) break;
    }
  }).finally(async () => {
    for (const [name, file] of files) {
      await file.sync().finally(() => file.close());
      if (last.durationS === 0) await rm(name);
    }
  });
  const { durationS, missingS } = last;
  if (durationS === 0)
    throw new InputError(path, 'no signal came, so nothing was saved; `cabpulse doctor` says why');
  const replay = contextFile ? ` Replay it with --context ${contextFile}.` : '';
  report(
    flags.json,
    { file: path, contextFile, durationS, missingS },
    `Saved ${clockText(durationS)} in ${path}, with ${missingS.toFixed(1)} s missing.${replay}`,
  );
}
