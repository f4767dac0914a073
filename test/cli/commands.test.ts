import { describe, expect, it } from 'vitest';
import { cabpulse, cabpulseJson } from '../support/cli.js';
import { ecgCsv, ecgOf, RESTING } from '../support/ecg.js';
import { fibrillation, swinging } from '../support/intervals.js';
import { expectWithin } from '../support/near.js';
import { scratchFile } from '../support/scratch.js';

const intervalFile = (durationS: number, meanMs: number) =>
  scratchFile(
    'rr.txt',
    swinging(durationS, meanMs, [
      { hz: 0.1, ms: meanMs / 30 },
      { hz: 0.25, ms: meanMs / 40 },
    ]).join('\n'),
  );

describe('beats', () => {
  it.each(['adaptive', 'fixed'])('lists the beats that the %s detector finds', async (detector) => {
    const result = await cabpulseJson('beats', scratchFile('ecg.csv', ecgCsv()), '--detector', detector);
    expect(result.sampleRateHz).toBeCloseTo(250);
    const expected = ecgOf().beatsS.filter((timeS) => timeS > 5 && timeS < 59);
    const beats = result.beats.filter(({ timeS }) => timeS > 5 && timeS < 59);
    expect(beats).toEqual(
      expected.map((timeS) => ({
        timeS: expect.closeTo(timeS, 2),
        reportedS: expect.any(Number),
        trusted: true,
      })),
    );
    expect(beats.every(({ timeS, reportedS }) => reportedS > timeS && reportedS < timeS + 1)).toBe(true);
  });

  it('names spoiled stretches for people', async () => {
    const script = [RESTING, { ...RESTING, durationS: 30, looseElectrode: true }];
    const { stdout } = await cabpulse('beats', scratchFile('ecg.csv', ecgCsv({ script })));
    expect(stdout).toMatch(/0:01:0\d to 0:01:30 {2}the signal is flat/);
  });
});

describe('analyze', () => {
  it('measures an ECG', async () => {
    const { hrv } = await cabpulseJson('analyze', scratchFile('ecg.csv', ecgCsv()));
    expectWithin(hrv.meanNN, 60_000 / RESTING.heartRateBpm, 0.02);
    expectWithin(hrv.hfPeakHz, RESTING.breathsPerMin / 60, 0.1);
  });

  it('applies the filter that is asked for', async () => {
    const slowPulse = intervalFile(100, 1250);
    expectWithin((await cabpulseJson('analyze', slowPulse)).hrv.meanNN, 1250, 0.01);
    expect((await cabpulseJson('analyze', slowPulse, '--artefacts', 'fixed')).hrv.meanNN).toBeNull();
  });

  it('says why a value is missing', async () => {
    const { stdout } = await cabpulse('analyze', intervalFile(100, 800), '--all');
    expect(stdout).toMatch(/Mean NN +79\d\.\d ms/);
    expect(stdout).toMatch(/No VLF power.*: too short: needs 256 s/);
  });

  it('calls three beats too short', async () => {
    const { hrv } = await cabpulseJson(
      'analyze',
      scratchFile('ecg.csv', ecgCsv({ script: [{ ...RESTING, durationS: 3 }] })),
    );
    expect([hrv.meanNN, hrv.reasons.meanNN]).toEqual([null, expect.stringContaining('too short')]);
  });
});

describe('classify', () => {
  it.each([
    [905, 'low'],
    [640, 'high'],
  ])('calls a minute at %i ms against one at 900 ms %s', async (meanMs, state) => {
    const result = await cabpulseJson(
      'classify',
      intervalFile(60, meanMs),
      '--baseline',
      intervalFile(60, 900),
    );
    expect(result.state).toBe(state);
    expect(result.confidence).toBeGreaterThan(1 / 3);
    expect(result.neighbours[0]).toMatchObject({
      id: expect.any(String),
      label: expect.any(String),
      similarity: expect.any(Number),
    });
  });

  it('says unknown, and why, rather than guess from too little', async () => {
    const baseline = intervalFile(20, 900);
    expect(await cabpulseJson('classify', intervalFile(60, 700), '--baseline', baseline)).toMatchObject({
      state: 'unknown',
      confidence: null,
      neighbours: [],
      reason: expect.stringContaining(`${baseline} is too short`),
    });
  });

  it('gives no state for fibrillation, as the monitor does not', async () => {
    const irregular = scratchFile('rr.txt', fibrillation(400, 850).map(Math.round).join('\n'));
    expect(await cabpulseJson('classify', irregular, '--baseline', intervalFile(60, 900))).toMatchObject({
      state: 'unknown',
      cause: 'irregular-rhythm',
    });
  });
});

describe('bad input', () => {
  it.each([
    [() => ['beats', 'absent.hea'], /absent\.hea: no such file/],
    [() => ['beats', scratchFile('e.csv', '')], /e\.csv: the file is empty/],
    [
      () => ['beats', scratchFile('e.csv', ecgCsv({ script: [{ ...RESTING, durationS: 3 }] }))],
      /e\.csv: too short/,
    ],
    [() => ['beats', intervalFile(60, 800)], /rr\.txt.*needs an ECG/],
    [() => ['analyze', scratchFile('rr.csv', 'RR\n800\n810\noops\n790\n')], /rr\.csv:4.*oops/],
    [
      () => ['analyze', intervalFile(60, 800), '--config', scratchFile('c.json', '{"ecg":{"detector":"x"}}')],
      /c\.json, ecg\.detector/,
    ],
    [() => ['monitor'], /--replay/],
    [() => ['monitor', '--replay', 'x', '--speed', '0'], /--speed.*above zero/],
    [() => ['monitor', '--replay', 'x', '--driver', '../up'], /--driver.*letters, digits/],
    [() => ['monitor', '--replay', 'x', '--unit', 'a/+'], /--unit.*letters, digits/],
    [() => ['monitor', '--replay', 'x', '--broker', 'localhost'], /--broker.*mqtt:\/\//],
  ])('gets one line and a failing exit code (%#)', async (args, message) => {
    const { code, stdout, stderr } = await cabpulse(...args(), '--json');
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr.trimEnd().split('\n')).toEqual([expect.stringMatching(message)]);
  });
});
