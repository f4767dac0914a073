import { expect, it } from 'vitest';
import { buildPublicCases, HELD_OUT_PERSON, libraryWithout } from '../../../../rig/cases/library.js';
import { DEFAULT_SETTINGS } from '../../../../src/base/settings/schema.js';
import { readShippedCases } from '../../../../src/io/storage/case-file.js';
import { StressClassifier } from '../../../../src/stress/monitor/classifier/classifier.js';
import { windowCase } from '../../../support/cases.js';
import { describeWithRecordings } from '../../../support/requirements.js';

const at = (meanNN: number, restMeanNN = 1000) => ({
  features: { meanNN },
  baseline: { rest: { meanNN: restMeanNN } },
});
const cases = [
  windowCase('calm', at(1000)),
  windowCase('busy', { ...at(900), label: 'medium', person: 'bo' }),
  windowCase('tense', { ...at(750), label: 'high' }),
  windowCase('unreviewed', { ...at(800), label: 'low', status: 'pending' }),
];
const classify = (measurement, changes = {}, driver = undefined) =>
  new StressClassifier(
    { cases, learned: { weights: { meanNN: 1 }, k: 1 } },
    { ...DEFAULT_SETTINGS.classifier, ...changes },
    driver,
  ).classify(measurement);
const nearest = (...args: Parameters<typeof classify>) => classify(...args).neighbours[0].id;

it('compares changes from the baseline, or absolute values when asked', () => {
  expect([nearest(at(750, 750)), nearest(at(750, 750), { relative: false })]).toEqual(['calm', 'tense']);
});

it('never consults a case that awaits review', () => {
  expect(classify(at(800), { k: 9 }).neighbours.map(({ id }) => id)).not.toContain('unreviewed');
});

it('searches all cases, one label or one driver', () => {
  const within = (scope: string) => nearest(at(890), { scope }, 'ada');
  expect(['all', 'high', 'driver'].map(within)).toEqual(['busy', 'tense', 'calm']);
  expect(classify(at(890), { scope: 'driver' }, 'newcomer')).toMatchObject({
    state: 'unknown',
    confidence: null,
    neighbours: [],
  });
});

it('shows which features made a case near', () => {
  const [{ similarity, features }] = classify(at(940), {
    weights: { meanNN: 3, meanNNToWork: 1 },
  }).neighbours;
  expect(features.map(({ name, weight }) => [name, weight])).toEqual([
    ['meanNN', 0.75],
    ['meanNNToWork', 0.25],
  ]);
  expect(
    features[0].weight * features[0].similarity + features[1].weight * features[1].similarity,
  ).toBeCloseTo(similarity);
});

it.each([
  [1100, 'low'],
  [1000, 'low'],
  [925, 'medium'],
  [750, 'high'],
  [500, 'high'],
  [320, 'high'],
])('calls %i ms against 1000 ms %s with the shipped library', (meanNN, state) => {
  const spectrum = { sdnn: 40, lf: 600, hf: 400, lfNorm: 60, hfNorm: 40, lfHf: 1.5 };
  const measurement = {
    features: { ...spectrum, meanNN, hf: meanNN < 1000 ? 200 : 400 },
    baseline: { rest: { ...spectrum, meanNN: 1000 } },
  };
  expect(
    new StressClassifier(readShippedCases(), DEFAULT_SETTINGS.classifier).classify(measurement).state,
  ).toBe(state);
});

describeWithRecordings('the shipped library', () => {
  it('has the cases that `npm run cases` builds today, for each volunteer and drive and some days', async () => {
    const built = (await buildPublicCases(12)).filter(({ person }) => person !== HELD_OUT_PERSON);
    const people = new Set(built.map(({ person }) => person));
    expect(new Set([...people].map((person) => person.split('/')[0])).size).toBe(4);
    expect(readShippedCases().cases.filter(({ person }) => people.has(person))).toEqual(built);
  });
});

it('ships what is learned from the shipped cases today', () => {
  const shipped = readShippedCases();
  expect(shipped).toEqual({ version: 2, ...libraryWithout(shipped.cases, HELD_OUT_PERSON) });
});
