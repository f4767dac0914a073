import { Command } from 'commander';
import { groupLibrary } from '../../analysis/classify-by-groups.js';
import { type GroupedCases, groupedProfiles } from '../../analysis/group-cases.js';
import {
  COMBINATIONS,
  evaluateGroups,
  METHODS,
  rankBySeparability,
} from '../../analysis/group-classifier.js';
import { type FeatureGroup, GROUP_NAMES } from '../../base/feature-groups.js';
import { InputError } from '../../base/input-error.js';
import { shareText } from '../../base/main-measures.js';
import { PROFILE_LABELS } from '../../base/names.js';
import type { Settings } from '../../base/settings/schema.js';
import { type Evaluation, evaluateCases, evaluateWindows } from '../../stress/monitor/classifier/evaluate.js';
import { retrievable } from '../../stress/monitor/classifier/window-case.js';
import { profileModel, retrievableProfiles } from '../../stress/profile/profile-case.js';
import { parseGroups } from '../groups.js';
import { addRetrievalOptions, caseStoreFrom, type Flags, settingsFrom } from '../options.js';
import { print, printJson, printTable } from '../output.js';

const SHOWN_MEASURES = 10;

export function evaluateCommand(): Command {
  const command = new Command('evaluate')
    .description('measure how well the case library predicts its own cases')
    .option('--profiles', 'evaluate the stress profiles, not the window cases')
    .option(
      '--groups [list]',
      'compare the feature groups, or those listed and their combination',
      parseGroups,
    );
  return addRetrievalOptions(command).action(() => evaluate(command.optsWithGlobals()));
}

async function evaluate(
  flags: Flags & { profiles?: boolean; groups?: true | FeatureGroup[] },
): Promise<void> {
  const settings = settingsFrom(flags);
  const contents = await caseStoreFrom(flags).read();
  if (flags.groups) {
    const k = flags.profiles ? settings.profile.k : settings.classifier.k;
    const grouped = flags.profiles
      ? groupedProfiles(contents.profiles)
      : groupLibrary(contents.cases, settings);
    return compareGroups(grouped, flags.groups, { ...settings.classifier, k }, flags.json);
  }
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

function compareGroups(
  grouped: GroupedCases<string>,
  wanted: true | FeatureGroup[],
  settings: Settings['classifier'],
  json?: boolean,
): void {
  const groups = wanted === true ? GROUP_NAMES : wanted;
  const combinations =
    wanted === true
      ? Object.entries(COMBINATIONS)
      : [['combined', groups] as const].filter(() => groups.length > 1);
  const labels = [...new Set(grouped.cases.map(({ label }) => label))];
  const results = [...groups.map((group) => [group, [group]] as const), ...combinations].flatMap(
    ([name, chosen]) =>
      METHODS.flatMap(
        (method) => evaluateGroups(grouped, labels, { name, groups: chosen, method }, settings) ?? [],
      ),
  );
  if (results.length === 0)
    throw new InputError(
      'evaluate --groups',
      'needs confirmed cases of two or more people, made from recordings that have those groups',
    );
  const separability = rankBySeparability(grouped, groups);
  if (json) {
    printJson({ results, separability });
    return;
  }
  print('Each person is scored by the cases of the others.\n');
  printTable([
    ['Group', 'Method', 'Cases', 'Accuracy', '95% interval', 'Balanced'],
    ...results.map((result) => [
      result.name,
      result.method,
      String(result.caseCount),
      shareText(result.accuracy),
      result.accuracyInterval.map(shareText).join(' to '),
      shareText(result.balancedAccuracy),
    ]),
  ]);
  print('\nThe measures that part the labels best; 0 is perfect, and 0.5 is not at all:\n');
  printTable(separability.slice(0, SHOWN_MEASURES).map(({ name, index }) => [name, index.toFixed(3)]));
}

function printResults(results: readonly Evaluation<string>[], settings: Settings): void {
  printTable([
    ['Protocol', 'Similarity', 'k', 'Accuracy', '95% interval', 'Balanced'],
    ...results.map(({ protocol, similarity, k, accuracy, accuracyInterval, balancedAccuracy }) => [
      protocol,
      similarity,
      String(k),
      shareText(accuracy),
      accuracyInterval.map(shareText).join(' to '),
      shareText(balancedAccuracy),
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
      shareText(sensitivity[label]!),
      shareText(specificity[label]!),
    ]),
  ]);
}
