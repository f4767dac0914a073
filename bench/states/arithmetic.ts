import { libraryWithout } from '../../rig/cases/library.js';
import { loadVolunteers } from '../../rig/datasets/people.js';
import { DEFAULT_SETTINGS, type Settings } from '../../src/base/settings/schema.js';
import { type Outcome, scoreOutcomes } from '../../src/stress/cbr/evaluation.js';
import { StressClassifier } from '../../src/stress/monitor/classifier/classifier.js';
import type { Library } from '../../src/stress/monitor/classifier/model.js';
import type { WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import { percent, printTable } from '../report.js';

const TASKS = ['rest', 'arithmetic'] as const;
const AS_PUBLISHED: Settings['classifier'] = {
  ...DEFAULT_SETTINGS.classifier,
  weights: 'begum2012',
  k: 1,
  relative: false,
};

export async function benchArithmetic(cases: readonly WindowCase[]): Promise<void> {
  const people = (await loadVolunteers()).map((volunteer) => volunteer.person);
  const ours: Outcome<(typeof TASKS)[number]>[] = [];
  const published: typeof ours = [];
  for (const person of people) {
    const own = cases.filter((known) => known.person === person);
    if (own.length === 0) continue;
    const library = libraryWithout(cases, person);
    ours.push(...classifyAll(own, library, DEFAULT_SETTINGS.classifier));
    // The paper's method does better without the drives, so it gets the volunteers alone.
    const volunteers = library.cases.filter((known) => people.includes(known.person));
    published.push(...classifyAll(own, { ...library, cases: volunteers }, AS_PUBLISHED));
  }
  const row = (name: string, outcomes: typeof ours): string[] => {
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
    `Rest against arithmetic, one person left out: ${ours.length} usable recordings of ${TASKS.length * people.length}`,
    ['Method', 'Accuracy', '95% interval', 'Rest low', 'Arithmetic not low', 'With unusable ones as wrong'],
    [row('cabpulse', ours), row('Begum 2012', published)],
  );
}

function classifyAll(
  own: readonly WindowCase[],
  library: Library,
  settings: Settings['classifier'],
): Outcome<(typeof TASKS)[number]>[] {
  const classifier = new StressClassifier(library, settings);
  const taskFor = (level: string): (typeof TASKS)[number] => (level === 'low' ? 'rest' : 'arithmetic');
  return own.map((known) => {
    const { state } = classifier.classify(known);
    return {
      person: known.person,
      actual: taskFor(known.label),
      predicted: state === 'unknown' ? null : taskFor(state),
    };
  });
}
