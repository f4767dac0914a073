import { arithmeticCases, driveCases, wristCases } from '../../rig/cases/groups.js';
import { comparedMeasures, groupedWindows } from '../../src/analysis/group-cases.js';
import {
  COMBINATIONS,
  evaluateGroups,
  METHODS,
  rankBySeparability,
} from '../../src/analysis/group-classifier.js';
import { FEATURE_GROUPS, GROUP_NAMES } from '../../src/base/feature-groups.js';
import { COMPARED_FEATURES, STRESS_LEVELS, type StressLevel } from '../../src/base/names.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { Random } from '../../src/io/simulator/random.js';
import { quantile } from '../../src/signal/dsp/statistics.js';
import { type Outcome, predictLeavingOut, scoreOutcomes } from '../../src/stress/cbr/evaluation.js';
import { learnModel } from '../../src/stress/cbr/learning.js';
import { euclideanSimilarity } from '../../src/stress/cbr/similarity.js';
import { comparedFeatures, type WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import { percent, printTable } from '../report.js';

const ROWS = [...GROUP_NAMES.map((name) => [name, [name]] as const), ...Object.entries(COMBINATIONS)];
/** The live classifier has these already, or they differ from another only in their weights. */
const NOT_NEW = ['pulse', 'time', 'frequency', 'entropy-late'];
const FOLD_COUNT = 7;
const RESAMPLE_COUNT = 2000;

export async function benchGroups(): Promise<void> {
  const live = {
    eegmat: await arithmeticCases(),
    'drives, 2 min': await driveCases(120),
    wrist: await wristCases(),
  };
  const sets = Object.entries({ ...live, 'drives, 5 min': await driveCases(300) });
  const titles = sets.map(
    ([name, cases]) => `${name} (${cases.length} of ${new Set(cases.map(({ person }) => person)).size})`,
  );
  printTable(
    'Balanced accuracy in %, one person left out: nearest cases / minimum distance',
    ['Group', ...titles],
    ROWS.map(([name, groups]) => [
      name,
      ...sets.map(([, cases]) => {
        const results = METHODS.map((method) =>
          evaluateGroups(
            groupedWindows(cases, true),
            STRESS_LEVELS,
            { name, groups, method },
            DEFAULT_SETTINGS.classifier,
          ),
        );
        return results[0] ? results.map((result) => percent(result!.balancedAccuracy, 1, 0)).join(' / ') : '';
      }),
    ]),
  );
  printTable(
    'The three best measures by separability index',
    ['Set', 'Measures'],
    sets.map(([name, cases]) => [
      name,
      rankBySeparability(groupedWindows(cases, true), GROUP_NAMES)
        .slice(0, 3)
        .map((one) => `${one.name} ${one.index.toFixed(2)}`)
        .join(', '),
    ]),
  );
  printGains(Object.entries(live));
}

/** The live classifier's own learning, given a group's measures beside its usual features. */
function printGains(sets: readonly [string, WindowCase[]][]): void {
  const usual = sets.map(([, cases]) => learnedOutcomes(cases, []));
  const rows = GROUP_NAMES.filter((group) => !NOT_NEW.includes(group)).map((group) => [
    group,
    ...sets.map(([, cases], i) => {
      const paths = Object.keys(FEATURE_GROUPS[group]).filter((path) =>
        cases.some((known) => path in comparedMeasures(known, true)),
      );
      return paths.length > 0 ? gainText(usual[i]!, learnedOutcomes(cases, paths)) : '';
    }),
  ]);
  printTable(
    'Points of balanced accuracy that a group adds to the live features, with a 95% interval over people',
    ['Group', ...sets.map(([name]) => name)],
    [['live features alone', ...usual.map((outcomes) => percent(balanced(outcomes), 1, 0))], ...rows],
  );
}

function learnedOutcomes(windows: readonly WindowCase[], paths: readonly string[]): Outcome<StressLevel>[] {
  const cases = windows.map((known) => ({
    ...known,
    features: { ...comparedFeatures(known, true), ...comparedMeasures(known, true) },
  }));
  const people = [...new Set(cases.map(({ person }) => person))];
  const foldOf = (person: string): number => people.indexOf(person) % FOLD_COUNT;
  const models = Array.from({ length: FOLD_COUNT }, (_, fold) =>
    learnModel(
      cases.filter(({ person }) => foldOf(person) !== fold),
      [...COMPARED_FEATURES, ...paths],
      euclideanSimilarity,
    ),
  );
  return predictLeavingOut(
    cases,
    'leave-one-person-out',
    euclideanSimilarity,
    (person) => models[foldOf(person)] ?? { weights: { meanNN: 1 }, k: 7 },
  );
}

function balanced(outcomes: readonly Outcome<StressLevel>[]): number {
  return scoreOutcomes(outcomes, STRESS_LEVELS).balancedAccuracy;
}

/** The interval comes from drawing the people again and again. */
function gainText(before: readonly Outcome<StressLevel>[], after: readonly Outcome<StressLevel>[]): string {
  const people = [...new Set(before.map(({ person }) => person))];
  const gainAmong = (drawn: readonly string[]): number => {
    const among = (outcomes: typeof before): typeof before =>
      drawn.flatMap((one) => outcomes.filter(({ person }) => person === one));
    return 100 * (balanced(among(after)) - balanced(among(before)));
  };
  const random = new Random(1);
  const gains = Array.from({ length: RESAMPLE_COUNT }, () =>
    gainAmong(people.map(() => people[Math.floor(random.uniform() * people.length)]!)),
  );
  const signed = (points: number): string => `${points >= 0.5 ? '+' : ''}${Math.round(points)}`;
  return `${signed(gainAmong(people))} (${signed(quantile(gains, 0.025))} to ${signed(quantile(gains, 0.975))})`;
}
