import { type Command, InvalidArgumentError, Option } from 'commander';
import type { z } from 'zod';
import type { HeartSignal } from '../common/heart-signal.js';
import { openHeartSignal, type ReadOptions } from '../recordings/open.js';
import { ARTEFACT_FILTERS, DETECTORS, type Settings } from '../settings/schema.js';
import { defaultDataDir, loadSettings } from '../storage/settings-file.js';
import { warn } from './output.js';

/** The flags that several commands have. */
export interface Flags {
  readonly json?: boolean;
  readonly config?: string;
  readonly dataDir?: string;
  readonly channel?: string;
  readonly rate?: number;
  readonly holds?: ReadOptions['holds'];
  readonly detector?: Settings['ecg']['detector'];
  readonly artefacts?: Settings['artefacts']['filter'];
}

export function addSharedOptions(program: Command): Command {
  return program
    .option('--json', 'print results as JSON, for programs')
    .option('--config <file>', 'settings file (default: config.json in the data folder)')
    .option('--data-dir <dir>', 'where state is kept (default: ~/.local/state/cabpulse)');
}

export function addRecordingOptions(command: Command): Command {
  return command
    .option('--channel <name>', 'the signal to read (default: the ECG, else the first)')
    .option('--rate <hz>', 'the sample rate, if the file lacks one', positiveNumber)
    .addOption(
      new Option('--holds <kind>', 'what the channel holds, if the file does not tell').choices([
        'ecg',
        'intervals',
        'beats',
        'heart-rate',
      ]),
    )
    .addOption(new Option('--detector <name>', 'beat detector (default: adaptive)').choices(DETECTORS));
}

export function artefactsOption(): Option {
  return new Option('--artefacts <filter>', 'artefact filter (default: adaptive)').choices(ARTEFACT_FILTERS);
}

export function speedOption(byDefault: number): Option {
  return new Option('--speed <n|max>', 'times real time')
    .default(byDefault)
    .argParser((text) => (text === 'max' ? Infinity : positiveNumber(text)));
}

export function positiveNumber(text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value))) throw new InvalidArgumentError('Use a number above zero.');
  return value;
}

export function matching(schema: z.ZodType<string>): (text: string) => string {
  return (text) => {
    const checked = schema.safeParse(text);
    if (!checked.success) throw new InvalidArgumentError(`Please ${checked.error.issues[0]!.message}.`);
    return checked.data;
  };
}

export function dataDirFrom(flags: Flags): string {
  return flags.dataDir ?? defaultDataDir();
}

/** Flags win over the settings file. */
export function settingsFrom(flags: Flags): Settings {
  const settings = loadSettings(dataDirFrom(flags), flags.config);
  return {
    ...settings,
    ecg: { ...settings.ecg, detector: flags.detector ?? settings.ecg.detector },
    artefacts: { ...settings.artefacts, filter: flags.artefacts ?? settings.artefacts.filter },
  };
}

export function openSignal(path: string, { channel, rate, holds }: Flags): Promise<HeartSignal> {
  return openHeartSignal(path, { channel, rateHz: rate, holds, onWarning: warn });
}
