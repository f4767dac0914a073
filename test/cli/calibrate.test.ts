import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { cabpulse, cabpulseJson, startCabpulse } from '../support/cli.js';
import { pulseFile } from '../support/monitor.js';
import { expectWithin } from '../support/near.js';
import { scratchDir } from '../support/scratch.js';

const profileFile = (stressBpm: number, relaxingBpm: number) =>
  pulseFile([3, 65], [2, 63], [4, stressBpm], [2, relaxingBpm], [2, stressBpm + 5], [2, relaxingBpm]);
const summary = ({ cases }) => cases.map(({ kind, label, status }) => `${kind} ${label} ${status}`);

it('guides a simulated driver through six steps, asks for each rating, and trusts only the steps that worked', async () => {
  const { child, result } = startCabpulse([
    'calibrate',
    '--simulate',
    '--speed',
    'max',
    '--driver',
    'ada',
    '--json',
  ]);
  child.stdin.end('8\n9\n2\neleven\n10\n6\n\n');
  const { code, stdout, stderr } = await result;
  expect(code).toBe(0);
  expect(stderr).toContain('simulated');
  expect(stderr.match(/^\S+ {2}Step \d/gm)).toEqual(
    [
      '00:00  Step 1',
      '03:00  Step 2',
      '05:00  Step 3',
      '07:00  Step 3',
      '09:00  Step 4',
      '11:00  Step 5',
      '13:00  Step 6',
    ].map((cue) => `0:${cue}`),
  );
  const calibration = JSON.parse(stdout);
  expect(summary(calibration)).toEqual([
    'profile null pending',
    'window high pending',
    'window low confirmed',
    'window high confirmed',
    'window low pending',
  ]);
  expect(calibration.cases[0].ratings).toEqual({
    baseline: 8,
    deepBreathing: 9,
    nonverbalStress: 2,
    firstRelaxing: 10,
    mathStress: 6,
  });
  expectWithin(calibration.baseline.rest.meanNN, 60_000 / 66, 0.03);
  expect(calibration.match.label).toBe('unknown');
});

it('matches a recorded profile against labelled ones, and leaves a baseline to classify by', async () => {
  const dir = scratchDir();
  const calibrate = (driver: string, path: string, ...args: string[]) =>
    cabpulseJson(
      'calibrate',
      path,
      '--driver',
      driver,
      '--ratings',
      '8,8,8,8,8,8',
      '--data-dir',
      dir,
      ...args,
    );
  await calibrate('ada', profileFile(75, 64), '--label', 'healthy');
  await calibrate('bo', profileFile(95, 85), '--label', 'stressed');
  const { cases, match } = await calibrate('cy', profileFile(92, 82));
  expectWithin(cases[0].steps.mathStress.meanNN, 60_000 / 97, 0.01);
  expectWithin(cases[0].steps.firstRelaxing.meanNN, 60_000 / 82, 0.01);
  expect(match.label).toBe('stressed');
  // The match is the system's guess, so the profile stays unlabelled.
  expect(await cabpulseJson('cases', 'show', cases[0].id, '--data-dir', dir)).toMatchObject({
    label: null,
    status: 'pending',
    match,
  });

  const { neighbours, state } = await cabpulseJson(
    'classify',
    pulseFile([1, 96]),
    '--driver',
    'cy',
    '--scope',
    'driver',
    '--data-dir',
    dir,
  );
  expect([state, neighbours[0].id]).toEqual(['high', `${cases[0].id}-mathStress`]);
  expect((await cabpulseJson('evaluate', '--profiles', '--data-dir', dir)).caseCount).toBe(2);
});

it('takes rest from the calmest step, and holds back cases that the pulse did not bear out', async () => {
  const path = pulseFile([3, 79], [2, 75], [4, 76], [2, 73], [2, 88], [2.1, 67]);
  const calibration = await cabpulseJson('calibrate', path, '--driver', 'ada', '--ratings', '9,9,9,9,9,9');
  expectWithin(calibration.baseline.rest.meanNN, 60_000 / 67, 0.01);
  expect(summary(calibration).slice(1)).toEqual([
    'window high pending',
    'window low pending',
    'window high confirmed',
    'window low confirmed',
  ]);
});

it('leaves out a spoiled step, and says so', async () => {
  const path = pulseFile([3, 65], [2, 63], [4, 80], [1.9, 0], [4.1, 70]);
  const { stdout, stderr } = await cabpulse(
    'calibrate',
    path,
    '--driver',
    'ada',
    '--ratings',
    '8,8,8,8,8,8',
    '--json',
  );
  expect(stderr).toContain('the step firstRelaxing is too noisy');
  expect(Object.keys(JSON.parse(stdout).cases[0].steps)).toEqual([
    'deepBreathing',
    'nonverbalStress',
    'mathStress',
    'secondRelaxing',
  ]);
});

it.each([
  [[[10, 65]], /too short: it ends in step 4/],
  [
    [
      [0.3, 65],
      [2.7, 0],
      [12, 65],
    ],
    /first step is too noisy/,
  ],
])('stores nothing from %j', async (parts, message) => {
  const dir = scratchDir();
  const { code, stderr } = await cabpulse(
    'calibrate',
    pulseFile(...parts),
    '--driver',
    'ada',
    '--ratings',
    ',,,,,',
    '--data-dir',
    dir,
  );
  expect([code, stderr, readdirSync(dir)]).toEqual([1, expect.stringMatching(message), []]);
});
