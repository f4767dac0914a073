import type { StressLevel } from '../base/names.js';
import type { Settings } from '../base/settings/schema.js';
import { readShippedGroupCases, type StoredCase } from '../io/storage/case-file.js';
import type { CaseContents } from '../io/storage/case-store.js';
import type { Classification } from '../stress/cbr/knn.js';
import type { ExplainedVerdict } from '../stress/monitor/classifier/classifier.js';
import type { WindowCase } from '../stress/monitor/classifier/window-case.js';
import { comparedMeasures, type GroupedCases, groupedProfiles, groupedWindows } from './group-cases.js';
import { type GroupChoice, groupClassifier } from './group-classifier.js';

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
}: Classification<Label>): ExplainedVerdict<Label> {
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
): ExplainedVerdict<string> {
  const others = <Known extends StoredCase>(all: readonly Known[]): Known[] =>
    all.filter(({ id }) => id !== known.id);
  const grouped: GroupedCases<string> =
    known.kind === 'profile' ? groupedProfiles(others(profiles)) : groupLibrary(others(cases), settings);
  const query =
    known.kind === 'profile' ? (known.measures ?? {}) : comparedMeasures(known, settings.classifier.relative);
  const k = known.kind === 'profile' ? settings.profile.k : settings.classifier.k;
  return asVerdict(groupClassifier(grouped, choice, { ...settings.classifier, k })(query));
}
