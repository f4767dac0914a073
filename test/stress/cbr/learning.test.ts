import { expect, it } from 'vitest';
import { Random } from '../../../src/io/simulator/random.js';
import { learnModel } from '../../../src/stress/cbr/learning.js';
import { euclideanSimilarity } from '../../../src/stress/cbr/similarity.js';

const random = new Random(4);
/** Twenty people with ten cases each. A person's label is theirs throughout, and so is their shoe size. */
const cases = Array.from({ length: 200 }, (_, i) => {
  const person = i % 20;
  const features = {
    telling: (person % 2) + 0.5 * random.normal(),
    noise: random.normal(),
    shoeSize: person,
  };
  return { id: `${i}`, person: `${person}`, label: person % 2 ? 'odd' : 'even', features };
});

it('weighs what tells across people, not noise or what merely identifies a person', () => {
  const model = learnModel(cases, ['noise', 'shoeSize', 'telling', 'absent'], euclideanSimilarity);
  expect(model.weights).toEqual({ telling: 1 });
  expect(model.k).toBeGreaterThan(3);
});

it.each([
  ['one person', cases.map((known) => ({ ...known, person: 'ada' }))],
  ['one label', cases.map((known) => ({ ...known, label: 'odd' }))],
  ['nothing', []],
])('learns nothing from %s', (_, library) => {
  expect(learnModel(library, ['telling'], euclideanSimilarity)).toBeNull();
});
