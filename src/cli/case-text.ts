import { CASE_FEATURES } from '../base/names.js';
import type { StoredCase } from '../io/storage/case-file.js';
import type { WindowFeatures } from '../stress/monitor/window.js';
import type { ProfileMatch } from '../stress/profile/profile-case.js';
import { print, printTable } from './output.js';

export function printCaseList(cases: readonly StoredCase[]): void {
  if (cases.length === 0) {
    print('No such cases of your own. --shipped includes the shipped ones.');
    return;
  }
  printTable([
    ['Id', 'Kind', 'Person', 'Label', 'Status', 'Labelled by'],
    ...cases.map(({ id, kind, person, label, status, labelledBy }) => [
      id,
      kind,
      person,
      label ?? '-',
      status,
      labelledBy,
    ]),
  ]);
}

export function printCase(known: StoredCase): void {
  printCaseList([known]);
  printTable([[''], [`Source: ${known.source}`], ['']]);
  const columns: [string, WindowFeatures][] =
    known.kind === 'window'
      ? Object.entries({ Window: known.features, 'At rest': known.baseline.rest })
      : Object.entries(known.steps);
  printTable([
    ['Feature', ...columns.map(([title]) => title)],
    ...CASE_FEATURES.filter((name) => columns.some(([, features]) => name in features)).map((name) => [
      name,
      ...columns.map(([, features]) => features[name]?.toFixed(1) ?? '-'),
    ]),
  ]);
  if (known.kind === 'window') return;
  const ratings = Object.entries(known.ratings).map((entry) => entry.join(' '));
  print(`\nRatings: ${ratings.join(', ') || 'none'}`);
}

export function printProfileMatch({ label, reason, neighbours }: ProfileMatch): void {
  print(`\nThe profile is most like: ${label}${reason ? ` (${reason})` : ''}`);
  printTable(neighbours.map((near) => [near.id, near.label, `similarity ${near.similarity.toFixed(3)}`]));
}
