import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ARTEFACT_FILTERS, DEFAULT_SETTINGS } from '../../../src/base/settings/schema.js';
import { checkIntervals } from '../../../src/signal/hrv/artefacts/check.js';
import { HRV_MEASURES, measureHrv } from '../../../src/signal/hrv/hrv.js';
import { cabpulseJson } from '../../support/cli.js';
import { allNormal, intervalsOf, repeat, swinging } from '../../support/intervals.js';
import { expectWithin } from '../../support/near.js';
import { describeWithRecordings, recording } from '../../support/requirements.js';
import { scratchFile } from '../../support/scratch.js';

const SWINGS = [
  { hz: 0.02, ms: 10 },
  { hz: 0.1, ms: 40 },
  { hz: 0.25, ms: 20 },
];

describe('time domain', () => {
  it('gives the values worked out on paper', () => {
    // The differences are 50, -60, 10, 60 and -60.
    const hrv = measureHrv(allNormal([800, 850, 790, 800, 860, 800]), 'intervals');
    expect(hrv.meanNN).toBeCloseTo(816.667, 3);
    expect(hrv.sdnn).toBeCloseTo(30.111, 3);
    expect(hrv.rmssd).toBeCloseTo(Math.sqrt(13_400 / 5));
    expect(hrv.sdsd).toBeCloseTo(Math.sqrt(13_400 / 4));
    expect([hrv.nn50, hrv.pnn50]).toEqual([3, 60]);
  });

  it('takes no difference across a gap or an artefact', () => {
    const intervals = allNormal([...repeat(700, 5), -900, ...repeat(900, 5), 1600, ...repeat(800, 5)]);
    const checked = intervals.map((one) =>
      one.ms === 1600 ? { ...one, artefact: 'missed-beat', standInMs: 900 } : one,
    );
    expect(measureHrv(checked, 'intervals')).toMatchObject({ rmssd: 0, meanNN: 800 });
  });

  it('withholds differences from an ECG that noise has riddled with gaps, but not for one long gap', () => {
    const stretch = swinging(8, 800, SWINGS);
    const riddled = measureHrv(allNormal(repeat([...stretch, -2400], 10).flat()), 'ecg');
    expect([riddled.rmssd, riddled.reasons.rmssd]).toEqual([
      null,
      expect.stringMatching(/^too noisy: 1\d% /),
    ]);
    expect(measureHrv(allNormal([...stretch, -60_000, ...stretch]), 'ecg').rmssd).toBeGreaterThan(0);
  });

  it('withholds differences that a heart-rate channel cannot know', () => {
    const hrv = measureHrv(allNormal(swinging(120, 800, SWINGS)), 'heart-rate');
    expect(hrv.rmssd).toBeNull();
    expect(hrv.reasons.rmssd).toMatch(/heart-rate channel/);
  });
});

describe('frequency domain', () => {
  it('finds the power and frequency of known swings', () => {
    const hrv = measureHrv(allNormal(swinging(600, 700, SWINGS)), 'intervals');
    expectWithin(hrv.vlf, 50, 0.05);
    expectWithin(hrv.lf, 800, 0.05);
    expectWithin(hrv.hf, 200, 0.05);
    expectWithin(hrv.totalPower, 1050, 0.05);
    expectWithin(hrv.lfNorm, 80, 0.02);
    expectWithin(hrv.hfNorm, 20, 0.05);
    expectWithin(hrv.lfHf, 4, 0.05);
    expectWithin(hrv.vlfPeakHz, 0.02, 0.05);
    expectWithin(hrv.lfPeakHz, 0.1, 0.03);
    expectWithin(hrv.hfPeakHz, 0.25, 0.03);
  });

  it('measures ULF over hours', () => {
    expectWithin(
      measureHrv(allNormal(swinging(9000, 800, [{ hz: 0.001, ms: 60 }])), 'intervals').ulf,
      1800,
      0.05,
    );
  });

  it('calls a band missing, not zero, when the signal is too short for it', () => {
    const hrv = measureHrv(allNormal(swinging(60, 800, SWINGS)), 'intervals');
    expect([hrv.ulf, hrv.vlf, hrv.totalPower]).toEqual([null, null, null]);
    expect(hrv.reasons.vlf).toBe('too short: needs 256 s of intervals');
    expectWithin(hrv.lf, 800, 0.1);
  });

  it('is not diluted by a long gap', () => {
    const stretch = swinging(200, 700, SWINGS);
    expectWithin(measureHrv(allNormal([...stretch, -600_000, ...stretch]), 'intervals').lf, 800, 0.1);
  });

  it('gives no ratio for a perfectly steady pulse', () => {
    expect(measureHrv(allNormal(repeat(800, 200)), 'intervals')).toMatchObject({
      lfHf: null,
      hfPeakHz: null,
      sdnn: 0,
    });
  });
});

it('gives a finite number or a reason for every measure, whatever the intervals', () => {
  const lengthMs = fc.oneof(fc.integer({ min: 600, max: 1000 }), fc.integer({ min: -9000, max: 9000 }));
  fc.assert(
    fc.property(
      fc.array(lengthMs, { maxLength: 300, size: 'max' }),
      fc.constantFrom(...ARTEFACT_FILTERS),
      (lengthsMs, filter) => {
        const hrv = measureHrv(
          checkIntervals(intervalsOf(lengthsMs), { ...DEFAULT_SETTINGS.artefacts, filter }),
          'ecg',
        );
        for (const name of HRV_MEASURES)
          expect(Number.isFinite(hrv[name])).toBe(hrv.reasons[name] === undefined);
      },
    ),
  );
});

describeWithRecordings('against SciPy', () => {
  it.each([103, 112, 115, 117, 122, 123])('record %i', async (record) => {
    const { rr_ms, scipy } = JSON.parse(
      readFileSync(recording(`hrv-reference/mitdb-${record}.json`), 'utf8'),
    );
    const { hrv } = await cabpulseJson(
      'analyze',
      scratchFile('rr.txt', rr_ms.join('\n')),
      '--artefacts',
      'off',
    );
    expectWithin(hrv.meanNN, scipy.MeanNN, 0.001);
    for (const name of ['SDNN', 'RMSSD', 'SDSD', 'NN50', 'pNN50', 'LF', 'HF']) {
      expectWithin(hrv[name.toLowerCase()], scipy[name], name.endsWith('F') ? 0.01 : 0.001);
    }
  });
});
