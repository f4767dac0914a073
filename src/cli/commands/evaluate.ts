import { Command } from 'commander';
import { InputError } from '../../common/input-error.js';
import { PROFILE_LABELS } from '../../common/names.js';
import { type Evaluation, evaluateCases, evaluateWindows } from '../../monitor/classifier/evaluate.js';
import { retrievable } from '../../monitor/classifier/window-case.js';
import { profileModel, retrievableProfiles } from '../../profile/profile-case.js';
import type { Settings } from '../../settings/schema.js';
import { addRetrievalOptions, caseStoreFrom, type Flags, settingsFrom } from '../options.js';
import { print, printJson, printTable } from '../output.js';

export function evaluateCommand(): Command {
  const command = new Command('evaluate')
    .description('measure how well the case library predicts its own cases')
    .option('--profiles', 'evaluate the stress profiles, not the window cases');
  return addRetrievalOptions(command).action(() => evaluate(command.optsWithGlobals()));
}

async function evaluate(flags: Flags & { profiles?: boolean }): Promise<void> {
  const settings = settingsFrom(flags);
  const contents = await caseStoreFrom(flags).read();
  const profiles = retrievableProfiles(contents.profiles);
  const cases = flags.profiles ? profiles : retrievable(contents.cases, settings.classifier.relative);
  if (cases.length < 2)
    throw new InputError('evaluate', `needs two or more confirmed cases, and there are ${cases.length}`);
  const results: Evaluation<string>[] = flags.profiles
    ? evaluateCases(profiles, PROFILE_LABELS, settings.classifier, () => profileModel(settings.profile))
    : evaluateWindows(contents.cases, settings.classifier);

  const counts = { caseCount: cases.length, personCount: new Set(cases.map((known) => known.person)).size };
  if (flags.json) return printJson({ ...counts, results });
  print(`${counts.caseCount} cases of ${counts.personCount} people\n`);
  printResults(results, settings);
}

function printResults(results: readonly Evaluation<string>[], settings: Settings): void {
  printTable([
    ['Protocol', 'Similarity', 'k', 'Accuracy', '95% interval', 'Balanced'],
    ...results.map(({ protocol, similarity, k, accuracy, accuracyInterval, balancedAccuracy }) => [
      protocol,
      similarity,
      String(k),
      percent(accuracy),
      accuracyInterval.map(percent).join(' to '),
      percent(balancedAccuracy),
    ]),
  ]);
  const { protocol, similarity, confusion, sensitivity, specificity } = results.findLast(
    (result) => result.similarity === settings.classifier.similarity,
  )!;
  const labels = Object.keys(confusion);
  print(`\nIn detail, ${protocol} with ${similarity} similarity and the default k (--json has all):\n`);
  printTable([
    ['Truly', ...[...labels, 'unknown'].map((label) => `said ${label}`), 'Sensitivity', 'Specificity'],
    ...labels.map((label) => [
      label,
      ...Object.values(confusion[label]!).map(String),
      percent(sensitivity[label]!),
      percent(specificity[label]!),
    ]),
  ]);
}

function percent(share: number | null): string {
  return share === null ? '-' : `${(100 * share).toFixed(1)}%`;
}
