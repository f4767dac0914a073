import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { buildGroupCases } from '../../rig/cases/groups.js';
import { readShippedGroupCases } from '../../src/io/storage/case-file.js';
import { beltAt, bodyFile } from '../support/body.js';
import { windowCase } from '../support/cases.js';
import { cabpulse, cabpulseEvents, cabpulseJson } from '../support/cli.js';
import { describeWithRecordings } from '../support/requirements.js';
import { scratchDir, scratchFile } from '../support/scratch.js';

const breathing = (perMin: number, heartRateBpm = 70) =>
  bodyFile({ RESP: beltAt(perMin) }, { durationS: 120, heartRateBpm });

it('classifies by one group alone, by either method, and says unknown without its sensor', async () => {
  const [calm, panting] = [breathing(13), breathing(17)];
  const classify = async (path: string, ...args: string[]) =>
    (await cabpulseJson('classify', path, '--baseline', calm, '--groups', ...args)).state;
  const asked = [
    [panting, 'breathing'],
    [panting, 'breathing', '--method', 'minimum-distance'],
    [calm, 'breathing', '--method', 'minimum-distance'],
    [calm, 'breathing'],
    [calm, 'temperature'],
  ];
  expect(await Promise.all(asked.map((args) => classify(...args)))).toEqual([
    'high',
    expect.stringMatching(/medium|high/),
    'low',
    'low',
    'unknown',
  ]);
});

it('names a group that it had to leave out', async () => {
  const path = breathing(13);
  const { stderr } = await cabpulse('classify', path, '--baseline', path, '--groups', 'pulse,temperature');
  expect(stderr).toMatch(/left out.*: temperature;/);
});

it('keeps the groups in a case, in a file of the second version, beside cases of the first', async () => {
  const dir = scratchDir();
  writeFileSync(join(dir, 'cases.json'), JSON.stringify({ version: 1, cases: [windowCase('old')] }));
  const cases = (...args) => cabpulseJson('cases', ...args, '--data-dir', dir);
  expect((await cases('export')).version).toBe(1);
  const { id } = await cases('add', breathing(17), '--baseline', breathing(13), '--label', 'high');
  expect(JSON.parse(readFileSync(join(dir, 'cases.json'), 'utf8'))).toMatchObject({
    version: 2,
    cases: [windowCase('old'), { id }],
  });
  expect(await cases('show', id, '--groups', 'breathing')).toMatchObject({
    measures: { 'breathing.ratePerMin': expect.closeTo(17, 0) },
    baseline: { measures: { 'breathing.ratePerMin': expect.closeTo(13, 0) } },
    byGroups: { state: 'high' },
  });
});

it('compares groups on recorded profiles, and keeps each person out of their own score', async () => {
  const dir = scratchDir();
  const path = bodyFile({ TEMP: (timeS) => (33 - timeS / 600).toFixed(4) }, { durationS: 901 });
  const { cases } = await cabpulseJson(
    'calibrate',
    path,
    '--driver',
    'ada',
    '--ratings',
    ',,,,,',
    '--label',
    'stressed',
  );
  const [profile] = cases;
  expect(profile.measures).toMatchObject({
    'temperature.slope15Deg': expect.closeTo(-5.71, 1),
    'mathStress.hrv.rmssd': expect.any(Number),
    'entropy.scale10': expect.any(Number),
  });

  // The temperature tells the label. The entropy tells only who it is, and is nearest to people of the other label.
  const made = [0, 1, 2, 3].flatMap((person) =>
    [0, 1].map((visit) => ({
      ...profile,
      id: `${person}-${visit}`,
      person: `p${person}`,
      label: person % 2 ? 'stressed' : 'healthy',
      measures: { 'temperature.rangeC': (person % 2) + visit / 10, 'entropy.scale1': person + visit / 10 },
    })),
  );
  await cabpulseJson(
    'cases',
    'import',
    scratchFile('p.json', JSON.stringify({ version: 2, cases: made })),
    '--data-dir',
    dir,
  );
  const { results, separability } = await cabpulseJson(
    'evaluate',
    '--profiles',
    '--groups',
    'temperature,entropy',
    '--data-dir',
    dir,
  );
  expect(results.filter(({ method }) => method === 'nearest-cases').slice(0, 2)).toMatchObject([
    { name: 'temperature', accuracy: 1 },
    { name: 'entropy', accuracy: 0 },
  ]);
  expect([results.at(-1).name, separability[0].name]).toEqual(['combined', 'temperature.rangeC']);
});

it('names the groups when one is misspelled', async () => {
  expect(await cabpulse('evaluate', '--groups', 'puls')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('pulse, time'),
  });
});

it("lets a belt sway the live state, and keeps it in the driver's baseline", async () => {
  const stateAfter = async (columns, dir = scratchDir()) => {
    const replay = (path) =>
      cabpulseEvents('monitor', '--replay', path, '--speed', 'max', '--driver', 'ada', '--data-dir', dir);
    await replay(bodyFile(columns(13), { durationS: 600, heartRateBpm: 66 }));
    const events = await replay(bodyFile(columns(22), { durationS: 150, heartRateBpm: 69 }));
    const { state, confidence } = events.findLast(({ type }) => type === 'state');
    return { state, confidence };
  };
  const dir = scratchDir();
  expect((await stateAfter(() => ({ RESP: beltAt(13) }))).state).toBe('low');
  expect((await stateAfter((perMin) => ({ RESP: beltAt(perMin) }), dir)).state).toBe('medium');
  expect(await stateAfter(() => ({ RESP: () => 1 }))).toEqual(await stateAfter(() => ({})));
  const stored = JSON.parse(readFileSync(join(dir, 'drivers', 'ada.json'), 'utf8'));
  expect(stored).toMatchObject({ version: 4, baseline: { rest: { breathsPerMin: expect.closeTo(13, 0) } } });
});

describeWithRecordings('the shipped cases with groups', () => {
  it('are what `npm run cases` builds today, for every seventh person', async () => {
    const built = await buildGroupCases(7);
    const people = new Set(built.map(({ person }) => person));
    expect(new Set(built.map(({ source }) => source)).size).toBe(3);
    // The last digit of a measure may differ between processors.
    const nearly = (measures) =>
      Object.fromEntries(
        Object.entries(measures).map(([path, value]) => [
          path,
          expect.closeTo(value, 2 - Math.log10(Math.abs(value) + 1e-6)),
        ]),
      );
    expect(
      readShippedGroupCases()
        .filter(({ person }) => people.has(person))
        .map(({ id, measures }) => [id, measures]),
    ).toEqual(built.map(({ id, measures }) => [id, nearly(measures)]));
  });
});
