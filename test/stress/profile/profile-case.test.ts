import { expect, it } from 'vitest';
import { DEFAULT_SETTINGS } from '../../../src/base/settings/schema.js';
import { matchProfile, profileModel } from '../../../src/stress/profile/profile-case.js';

const profile = (id: string, label: string | null, mathMs: number, relaxingMs: number) => ({
  kind: 'profile',
  id,
  person: id,
  label,
  status: label ? 'confirmed' : 'pending',
  steps: { mathStress: { meanNN: mathMs }, secondRelaxing: { meanNN: relaxingMs } },
});
const library = [
  profile('a', 'healthy', 800, 1000),
  profile('b', 'stressed', 600, 700),
  profile('c', null, 610, 990),
];
const match = (stepWeights, known = library) =>
  matchProfile(profile('new', null, 600, 1000), known, {
    ...DEFAULT_SETTINGS,
    profile: { ...DEFAULT_SETTINGS.profile, stepWeights },
  });

it.each([
  ['begum2012', 60],
  ['begum2010', 30],
])('has the features of %s', (weights, count) => {
  expect(Object.keys(profileModel({ ...DEFAULT_SETTINGS.profile, weights }).weights)).toHaveLength(count);
});

it('weighs the steps', () => {
  expect(match({ mathStress: 3 })).toMatchObject({
    label: 'stressed',
    neighbours: [{ id: 'b', similarity: 0.75 }],
  });
  expect(match({ secondRelaxing: 4 })).toMatchObject({
    label: 'healthy',
    neighbours: [{ id: 'a', similarity: 0.8 }],
  });
});

it('cannot tell until it knows both kinds of profile', () => {
  expect(match({}, [library[1], profile('d', 'stressed', 650, 750)])).toMatchObject({
    label: 'unknown',
    confidence: null,
  });
});
