import { Command } from 'commander';
import { clockText } from '../../base/clock-text.js';
import { InputError } from '../../base/input-error.js';
import { round } from '../../signal/dsp/statistics.js';
import { FAULT_WORDS } from '../../stress/monitor/events.js';
import { type BeatReport, findBeats } from '../../stress/monitor/find-beats.js';
import { addRecordingOptions, type Flags, settingsFrom } from '../options.js';
import { print, printJson, printTable } from '../output.js';
import { openSignal } from '../recordings.js';

/** Either detector needs a few beats to learn what one looks like. */
const SHORTEST_S = 4;
const MOST_STRETCHES_SHOWN = 20;

export function beatsCommand(): Command {
  return addRecordingOptions(new Command('beats'))
    .description('find the heartbeats in an ECG recording')
    .argument('<recording>')
    .action(async (path: string, _: unknown, command: Command) => {
      const flags = command.optsWithGlobals<Flags>();
      const report = await findBeats(await openSignal(path, flags), settingsFrom(flags));
      if (report.durationS < SHORTEST_S) {
        throw new InputError(
          path,
          `too short: ${round(report.durationS, 1)} s of ECG, and ${SHORTEST_S} s are needed`,
        );
      }
      if (!flags.json) return printSummary(report);
      const beats = report.beats.map(({ timeS, reportedS, trusted }) => ({
        timeS: round(timeS, 6),
        reportedS: round(reportedS, 6),
        trusted,
      }));
      printJson({ ...report, beats });
    });
}

function printSummary({ sampleRateHz, durationS, beats, spoiled }: BeatReport): void {
  const trustedCount = beats.filter((beat) => beat.trusted).length;
  print(`${clockText(durationS)} of ECG at ${round(sampleRateHz, 2)} Hz`);
  print(`${beats.length} beats, ${trustedCount} of them trusted (--json lists them)`);
  if (spoiled.length === 0) return;
  print('\nSpoiled stretches');
  const shown = spoiled
    .toSorted((a, b) => b.toS - b.fromS - (a.toS - a.fromS))
    .slice(0, MOST_STRETCHES_SHOWN);
  printTable(
    spoiled
      .filter((stretch) => shown.includes(stretch))
      .map(({ fromS, toS, cause }) => [`${clockText(fromS)} to ${clockText(toS)}`, FAULT_WORDS[cause]]),
  );
  if (spoiled.length > shown.length) print(`and ${spoiled.length - shown.length} shorter ones`);
}
