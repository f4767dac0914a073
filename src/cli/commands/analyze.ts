import { writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { analyze, prepare } from '../../analysis/analyze.js';
import { rhythmWarnings } from '../../analysis/rhythm.js';
import { clockText } from '../../base/clock-text.js';
import { InputError, reasonOf } from '../../base/input-error.js';
import {
  captionsOf,
  measureText,
  SECTION_NAMES,
  SECTIONS,
  type SectionName,
} from '../../base/measure-names.js';
import type { Analysis } from '../../base/report.js';
import { PatternStore } from '../../io/storage/pattern-store.js';
import {
  addRecordingOptions,
  artefactsOption,
  dataDirFrom,
  type Flags,
  openRecorded,
  settingsFrom,
} from '../options.js';
import { print, printJson, printTable, warn } from '../output.js';

export function analyzeCommand(): Command {
  return addRecordingOptions(new Command('analyze'))
    .description('measure heart rate variability, beat shape, breathing, temperature and entropy')
    .argument('<recording>')
    .option('--report <file.html>', 'also write the plots and tables as one printable page', htmlPath)
    .addOption(artefactsOption())
    .action(async (path: string, _: unknown, command: Command) => {
      const flags = command.optsWithGlobals<Flags & { report?: string }>();
      const settings = settingsFrom(flags);
      const warnings: string[] = [];
      const prepared = prepare(await openRecorded(path, flags, settings, warnings), settings);
      const analysis = analyze(prepared);
      if (flags.report !== undefined) {
        const { buildReport, reportAsHtml } = await import('../../analysis/report.js');
        const patterns = await new PatternStore(dataDirFrom(flags), warn).read();
        const report = buildReport({ name: basename(path), prepared, analysis, patterns, warnings });
        await writeFile(flags.report, await reportAsHtml(report)).catch((error: unknown) => {
          throw new InputError(flags.report!, `cannot be written (${reasonOf(error)})`);
        });
      }
      for (const warning of rhythmWarnings(analysis.rhythm)) (flags.json ? warn : print)(warning);
      if (flags.json) return printJson(analysis);
      const { durationS, intervals, hrv } = analysis;
      if (hrv.meanNN === null) print(`No heart measures (${hrv.reasons.meanNN})`);
      print(`${clockText(durationS)} of signal, ${clockText(intervals.normalS)} of it in normal intervals`);
      print(`${intervals.count} intervals, ${intervals.artefactCount} of them artefacts`);
      for (const name of SECTION_NAMES) printSection(name, analysis);
    });
}

/** So that a slip of the hand cannot overwrite a recording. */
function htmlPath(path: string): string {
  if (/\.html?$/i.test(path)) return path;
  throw new InvalidArgumentError('Use a name that ends in .html.');
}

function printSection(name: SectionName, analysis: Analysis): void {
  const section = analysis[name];
  const { reason, reasons, source, channels } = section;
  const from = [source ?? channels ?? []].flat().join(', ');
  print(`\n${SECTIONS[name].title}${from && `, from ${from}`}${reason ? `: none (${reason})` : ''}`);
  if (reason) return;
  printTable(
    Object.entries(captionsOf(name)).map(([measure, [caption, unit]]) => {
      const value = section[measure];
      return [
        `  ${caption}`,
        typeof value === 'number' ? `${measureText(value)} ${unit}` : `- (${reasons[measure]})`,
      ];
    }),
  );
}
