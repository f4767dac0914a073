import { type FileHandle, open, rm } from 'node:fs/promises';
import { Command } from 'commander';
import { clockText } from '../../base/clock-text.js';
import { InputError } from '../../base/input-error.js';
import { LIVE_RATE_HZ } from '../../unit/hardware/live-ecg.js';
import { CsvRecorder } from '../../unit/record.js';
import { withLiveEcg } from '../devices.js';
import { type Flags, settingsFrom, wholeNumber } from '../options.js';
import { report, stopSignal, warn } from '../output.js';

/** About 40 MB an hour. */
const LONGEST_S = 86_400;

export function recordCommand(): Command {
  const command = new Command('record')
    .description('save the live ECG and slow sensors as a CSV file that replays')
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
  const usage = { command: 'record', alternative: 'use a recording from elsewhere' };
  const { sampleCount, missingCount } = await withLiveEcg(
    usage,
    flags,
    settingsFrom(flags),
    async ({ ecg, bridge }) => {
      const recorder = new CsvRecorder(ecg, bridge);
      let file: FileHandle | undefined;
      try {
        // It is health data, and an older recording is never overwritten.
        file = await open(path, 'ax', 0o600);
        warn('recording starts with the first good sample, if one comes within 30 s; Ctrl-C stops it');
        for await (const text of recorder.lines(flags.seconds ?? LONGEST_S, stop))
          await file.appendFile(text);
        await file.sync();
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        throw new InputError(
          path,
          code === 'EEXIST' ? 'exists already; choose another name' : `cannot be written (${code})`,
        );
      } finally {
        await file?.close();
      }
      return recorder;
    },
  );
  if (sampleCount === 0) {
    await rm(path);
    throw new InputError(path, 'no signal came, so nothing was saved; `cabpulse doctor` says why');
  }
  const [durationS, missingS] = [sampleCount / LIVE_RATE_HZ, missingCount / LIVE_RATE_HZ];
  report(
    flags.json,
    { file: path, durationS, missingS },
    `Saved ${clockText(durationS)} in ${path}, with ${missingS.toFixed(1)} s missing.`,
  );
}
