import { expect, it } from 'vitest';
import { groupClassifier } from '../../src/analysis/group-classifier.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';

const known = (id, label, features) => ({ id, person: id, label, features });
const PARTLY_MEASURED = [known('calm', 'low', { a: 1 }), known('tense', 'high', { a: 9 })];

function votersAmong(cases) {
  const classify = groupClassifier(
    { cases, weightsOf: () => ({ a: 0.5, b: 0.5 }) },
    { groups: ['pulse'], method: 'nearest-cases' },
    { ...DEFAULT_SETTINGS.classifier, k: 9 },
  );
  return classify({ a: 6, b: 6 })
    .neighbours.map((near) => near.id)
    .sort();
}

it('keeps the cases with fewer measures while the fuller ones have one label', () => {
  const voters = votersAmong([...PARTLY_MEASURED, known('own', 'high', { a: 8, b: 8 })]);
  expect(voters).toEqual(['calm', 'own', 'tense']);
});

it('leaves them out once the fuller ones have two labels', () => {
  const full = [known('own 1', 'high', { a: 8, b: 8 }), known('own 2', 'low', { a: 2, b: 2 })];
  expect(votersAmong([...PARTLY_MEASURED, ...full])).toEqual(['own 1', 'own 2']);
});
