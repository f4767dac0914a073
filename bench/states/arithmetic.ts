import { libraryWithout } from '../../rig/cases/library.js';
import { loadVolunteers } from '../../rig/datasets/people.js';
import { DEFAULT_SETTINGS, type Settings } from '../../src/base/settings/schema.js';
import { type Outcome, scoreOutcomes } from '../../src/stress/cbr/evaluation.js';
import { StressClassifier } from '../../src/stress/monitor/classifier/classifier.js';
import type { Library } from '../../src/stress/monitor/classifier/model.js';
import type { WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import type { DriverState } from '../../src/stress/monitor/events.js';
import { percent, printTable } from '../report.js';
import { thresholdsFrom } from './pulse-rules.js';

const TASKS = ['rest', 'arithmetic'] as const;
type Task = (typeof TASKS)[number];
const AS_PUBLISHED: Settings['classifier'] = {
  ...DEFAULT_SETTINGS.classifier,
  weights: 'begum2012',
  k: 1,
  relative: false,
};

export async function benchArithmetic(cases: readonly WindowCase[]): Promise<void> {
  const people = (await loadVolunteers()).map((volunteer) => volunteer.person);
  const methods = new Map<string, Outcome<Task>[]>();
  for (const person of people) {
    const own = cases.filter((known) => known.person === person);
    if (own.length === 0) continue;
    const library = libraryWithout(cases, person);
    // The other methods do better without the drives, so they get the volunteers alone.
    const volunteers = { ...library, cases: library.cases.filter((known) => people.includes(known.person)) };
    const judges = {
      cabpulse: knn(library, DEFAULT_SETTINGS.classifier),
      'A threshold on the pulse': thresholdsFrom(volunteers.cases),
      'Begum 2012': knn(volunteers, AS_PUBLISHED),
      'Begum 2012, with a baseline': knn(volunteers, { ...AS_PUBLISHED, relative: true }),
    };
    for (const [name, judge] of Object.entries(judges)) {
      const outcomes = own.map((known) => ({
        person,
        actual: taskFor(known.label)!,
        predicted: taskFor(judge(known)),
      }));
      methods.set(name, [...(methods.get(name) ?? []), ...outcomes]);
    }
  }
  const row = ([name, outcomes]: [string, Outcome<Task>[]]): string[] => {
    const { accuracy, accuracyInterval, sensitivity } = scoreOutcomes(outcomes, TASKS);
    return [
      name,
      percent(accuracy, 1, 1),
      accuracyInterval.map((end) => percent(end, 1, 0)).join(' to '),
      ...TASKS.map((task) => percent(sensitivity[task]!, 1, 0)),
      percent(accuracy * outcomes.length, TASKS.length * people.length, 1),
    ];
  };
  printTable(
    `Rest against arithmetic, one person left out: ${methods.get('cabpulse')!.length} usable recordings of ${TASKS.length * people.length}`,
    ['Method', 'Accuracy', '95% interval', 'Rest low', 'Arithmetic not low', 'With unusable ones as wrong'],
    [...methods].map(row),
  );
}

function knn(library: Library, settings: Settings['classifier']): (known: WindowCase) => DriverState {
  const classifier = new StressClassifier(library, settings);
  return (known) => classifier.classify(known).state;
}

function taskFor(state: DriverState): Task | null {
  if (state === 'unknown') return null;
  return state === 'low' ? 'rest' : 'arithmetic';
}
