import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  comparedMeasures,
  type GroupedCases,
  groupedProfiles,
  groupedWindows,
} from '../analysis/group-cases.js';
import {
  COMBINATIONS,
  type GroupChoice,
  type GroupVerdict,
  groupClassifier,
  METHODS,
} from '../analysis/group-classifier.js';
import { type FeatureGroup, GROUP_NAMES } from '../base/feature-groups.js';
import type { StressLevel } from '../base/names.js';
import type { Settings } from '../base/settings/schema.js';
import { readShippedGroupCases, type StoredCase } from '../io/storage/case-file.js';
import type { CaseContents } from '../io/storage/case-store.js';
import type { WindowCase } from '../stress/monitor/classifier/window-case.js';
import type { Flags } from './options.js';

export interface GroupFlags extends Flags {
  readonly groups?: readonly FeatureGroup[];
  readonly method: GroupChoice['method'];
}

const CHOICES = [...GROUP_NAMES, ...Object.keys(COMBINATIONS)].join(', ');

export function parseGroups(list: string): FeatureGroup[] {
  const groups = list.split(',').flatMap((typed) => {
    const name = typed.trim().toLowerCase();
    const known = Object.hasOwn(COMBINATIONS, name)
      ? COMBINATIONS[name]
      : GROUP_NAMES.find((group) => group === name);
    if (!known) throw new InvalidArgumentError(`Use some of ${CHOICES}, parted by commas.`);
    return known;
  });
  return [...new Set(groups)];
}

export function addGroupOptions(command: Command): Command {
  return command
    .option('--groups <list>', `classify by feature groups: ${CHOICES}`, parseGroups)
    .addOption(new Option('--method <name>', 'for --groups').choices(METHODS).default(METHODS[0]));
}

/** The user's cases that hold feature groups, with the ones that ship for this purpose. */
export function groupLibrary(
  own: readonly WindowCase[],
  { classifier }: Settings,
): GroupedCases<StressLevel> {
  return groupedWindows([...own, ...readShippedGroupCases()], classifier.relative);
}

/** In the form of any other verdict. */
export function asVerdict<Label extends string>({
  label,
  ...rest
}: GroupVerdict<Label>): Omit<GroupVerdict<Label>, 'label'> & { state: Label | 'unknown'; reason?: string } {
  return {
    state: label ?? 'unknown',
    ...rest,
    reason: label ? undefined : 'it has none of those measures in common with cases of two labels',
  };
}

/** What the other cases of its kind make of a stored one. */
export function classifyStored(
  known: StoredCase,
  { cases, profiles }: CaseContents,
  choice: GroupChoice,
  settings: Settings,
): ReturnType<typeof asVerdict> {
  const others = <Known extends StoredCase>(all: readonly Known[]): Known[] =>
    all.filter(({ id }) => id !== known.id);
  const grouped: GroupedCases<string> =
    known.kind === 'profile' ? groupedProfiles(others(profiles)) : groupLibrary(others(cases), settings);
  const query =
    known.kind === 'profile' ? (known.measures ?? {}) : comparedMeasures(known, settings.classifier.relative);
  const k = known.kind === 'profile' ? settings.profile.k : settings.classifier.k;
  return asVerdict(groupClassifier(grouped, choice, { ...settings.classifier, k })(query));
}
