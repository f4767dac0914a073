import { warningsOf } from '../analysis/study.js';
import { clockText } from '../base/clock-text.js';
import {
  artefactShare,
  MAIN_MEASURES,
  mainHeading,
  normsFor,
  qualityText,
  shareText,
  signalText,
  usableShare,
  valueText,
} from '../base/main-measures.js';
import { correctionsText, spanText } from '../base/marks.js';
import { captionsOf, lacksIn, SECTION_NAMES, SECTIONS, type SectionName } from '../base/measure-names.js';
import type { Analysis, Subject, Summary } from '../base/report.js';
import { print, printTable } from './output.js';

/** What is shown of the other sections, where there is a value. */
const ALSO_SHOWN = [
  ['Breathing', 'breathing', 'ratePerMin'],
  ['Sinus arrhythmia', 'rsa', 'meanMs'],
  ['Finger temperature', 'temperature', 'meanC'],
] as const;

/** As a table, since that keeps a user's names from steering the terminal. */
const printLine = (line: string): void => printTable([[line]]);

export function printAnalysis(analysis: Subject & Analysis, showsAll: boolean): void {
  const { file, stretch, corrections, source } = analysis;
  for (const warning of warningsOf(analysis)) print(warning);
  printLine(
    `${[file, stretch?.name, stretch && spanText(stretch)].filter(Boolean).join(', ')}: ${signalText(analysis)}`,
  );
  if (source) print(`Quality: ${qualityText(analysis)}`);
  if (correctionsText(corrections)) print(`Corrected: ${correctionsText(corrections)}`);
  if (showsAll) for (const name of SECTION_NAMES) printSection(name, analysis);
  else printMain(analysis);
}

function printMain(analysis: Analysis): void {
  const { hrv } = analysis;
  const norms = normsFor(analysis);
  const rows = [
    ...MAIN_MEASURES.map((measure) => {
      const range = norms?.ranges[measure];
      return [...rowOf('hrv', measure, analysis), range ? `published: ${range}` : ''];
    }),
    ...ALSO_SHOWN.map(([caption, name, measure]) => [`  ${caption}`, rowOf(name, measure, analysis)[1]]),
  ].filter(([, value]) => value);
  if (rows.length > 0) print('');
  printTable(rows);
  print('');
  if (hrv.meanNN !== null) for (const lack of lacksIn('hrv', hrv.reasons, MAIN_MEASURES)) print(lack);
  if (norms) print(`Published is ${norms.about}.`);
  print('--all lists every measure, and --report FILE.html explains and plots them.');
}

function printSection(name: SectionName, analysis: Analysis): void {
  const { reason, reasons, source, channels } = analysis[name];
  const from = [source ?? channels ?? []].flat().join(', ');
  print(`\n${SECTIONS[name].title}${from && `, from ${from}`}${reason ? `: none (${reason})` : ''}`);
  if (reason) return;
  printTable(
    Object.keys(captionsOf(name))
      .map((measure) => rowOf(name, measure, analysis))
      .filter(([, value]) => value),
  );
  for (const lack of lacksIn(name, reasons)) print(`  ${lack}`);
}

/** The value is empty if there is none. */
function rowOf(name: SectionName, measure: string, analysis: Analysis): [caption: string, value: string] {
  const [caption, unit] = captionsOf(name)[measure]!;
  const value = analysis[name][measure];
  return [`  ${caption}`, value === null ? '' : `${valueText(value)} ${unit}`];
}

/** A row for each. Warnings stand above the figures, each once, with the rows that it is about. */
export function printSummaries(summaries: readonly Summary[]): void {
  const hasFiles = new Set(summaries.map(({ file }) => file)).size > 1;
  const rowsByWarning = new Map<string, number[]>();
  for (const [i, { warnings }] of summaries.entries())
    for (const warning of warnings)
      rowsByWarning.set(warning, [...(rowsByWarning.get(warning) ?? []), i + 1]);
  for (const [warning, rows] of rowsByWarning)
    print(`${rows.length > 1 ? 'Rows' : 'Row'} ${rows.join(', ')}: ${warning}`);
  if (rowsByWarning.size > 0) print('');
  printTable([
    [
      '',
      hasFiles ? 'Recording' : summaries[0]!.file,
      'From',
      'To',
      'Usable',
      'Artefacts',
      ...MAIN_MEASURES.map(mainHeading),
    ],
    ...summaries.map((summary, i) => {
      const { file, stretch, durationS, hrv, warnings } = summary;
      return [
        `${i + 1}${warnings.length > 0 ? '!' : ''}`,
        [hasFiles && file, stretch?.name].filter(Boolean).join(', '),
        ...[stretch?.fromS ?? 0, stretch?.toS ?? durationS].map((timeS) => clockText(Math.round(timeS))),
        ...[usableShare(summary), artefactShare(summary)].map(shareText),
        ...MAIN_MEASURES.map((measure) => valueText(hrv[measure])),
      ];
    }),
  ]);
}
