import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadAnnotated, loadNoise } from '../../../../rig/datasets/mitbih.js';
import { detect, f1Percent, matchBeats, score, scoreAsEc57 } from '../../../../rig/scores/beats.js';
import { LEAD_I } from '../../../../src/io/simulator/ecg.js';
import { Random } from '../../../../src/io/simulator/random.js';
import { AdaptiveDetector } from '../../../../src/signal/ecg/adaptive/detector.js';
import { ecgOf, inBlocks, RESTING } from '../../../support/ecg.js';
import { monitorSignal } from '../../../support/monitor.js';
import { describeWithRecordings } from '../../../support/requirements.js';

const RECOVERY_S = 5;
const SEEDS = [1, 2, 3, 10, 17];

/** Outside the disturbance and the 5 s after it, every beat is found on the spot and trusted, and no other. */
function expectRightBeats(ecg, disturbed = { fromS: 0, toS: 0 }) {
  const endS = ecg.samples.length / ecg.sampleRateHz;
  const counts = (timeS: number) =>
    timeS > RECOVERY_S &&
    timeS < endS - 0.5 &&
    (timeS < disturbed.fromS - 0.3 || timeS > disturbed.toS + RECOVERY_S);
  const beats = detect(ecg, 'adaptive');
  const pairs = matchBeats(beats, ecg.beatsS);
  const found = new Set(
    pairs.flatMap(([beat, realS]) => (beat.trusted && Math.abs(beat.timeS - realS) < 0.01 ? [realS] : [])),
  );
  const real = new Set(pairs.map(([beat]) => beat));
  expect(
    ecg.beatsS.filter((timeS) => counts(timeS) && !found.has(timeS)),
    'missed or untrusted',
  ).toEqual([]);
  expect(
    beats.filter((beat) => !real.has(beat) && (beat.trusted || counts(beat.timeS))),
    'invented',
  ).toEqual([]);
  return beats;
}

const changed = (ecg, change: (mv: number, timeS: number) => number) => ({
  ...ecg,
  samples: ecg.samples.map((mv, i) => change(mv, i / ecg.sampleRateHz)),
});

const changedDuring = (ecg, { fromS, toS }, change) =>
  changed(ecg, (mv, timeS) => (timeS >= fromS && timeS < toS ? change(mv) : mv));

describe.each(SEEDS)('simulated driver %i', (seed) => {
  it('inverted leads', () => {
    expectRightBeats(changed(ecgOf({ seed }), (mv) => -mv));
  });

  it.each([
    [1.3, 0.05],
    [2, 0.05],
    [1.5, 0.035],
  ])('T waves %f times as tall as R and %f s wide', (heightMv, widthS) => {
    expectRightBeats(ecgOf({ seed, waves: { ...LEAD_I, t: { ...LEAD_I.t, heightMv, widthS } } }));
  });

  it.each([
    [50, 500],
    [60, 500],
    [49.8, 250],
    [60.2, 360],
    [50, 128],
    [60, 100],
    [50, 2000],
  ])('%f Hz hum of three QRS heights, sampled at %i Hz', (humHz, sampleRateHz) => {
    expectRightBeats(
      changed(
        ecgOf({ seed, sampleRateHz }),
        (mv, timeS) => mv + 3 * Math.sin(2 * Math.PI * humHz * timeS + 1),
      ),
    );
  });

  it.each([
    [1e-3, 0],
    [1e-9, 0],
    [1000, 0],
    [200, 2048],
    [1e5, -8e6],
  ])('a gain of %f and an offset of %f', (gain, offset) => {
    expectRightBeats(changed(ecgOf({ seed }), (mv) => gain * mv + offset));
  });

  it.each([100, 128, 199.7, 256, 496, 513.28, 1000, 2000])('%f samples a second', (sampleRateHz) => {
    expectRightBeats(ecgOf({ seed, sampleRateHz }));
  });

  it.each([35, 50, 120, 160, 200])('%i beats a minute', (heartRateBpm) => {
    expectRightBeats(
      ecgOf({ seed, script: [{ ...RESTING, heartRateBpm, sinusArrhythmiaMs: 1500 / heartRateBpm }] }),
    );
  });

  it('a pulse that races from 60 to 180 and back', () => {
    const script = [60, 180, 60].map((heartRateBpm) => ({ ...RESTING, heartRateBpm, sinusArrhythmiaMs: 8 }));
    expectRightBeats(ecgOf({ seed, script }));
  });

  it.each([
    [0.7, 50],
    [20.3, 50],
    [20.3, 10_000],
  ])('a spike at %f s of %i QRS heights', (fromS, heightMv) => {
    const spike = { fromS, toS: fromS + 0.02 };
    expectRightBeats(
      changedDuring(ecgOf({ seed }), spike, (mv) => mv + heightMv),
      spike,
    );
  });

  it.each([1e9, 9e13, 1e20, 1e38, 1e300, Infinity])('garbage of the size %f', (size) => {
    const random = new Random(seed);
    const garbage = changedDuring(ecgOf({ seed }), { fromS: 20, toS: 22 }, () => size * random.normal());
    expectRightBeats(garbage, { fromS: 20, toS: 35 });
  });

  it('a noisy start', () => {
    const script = [{ ...RESTING, durationS: 12, noiseMv: 3 }, RESTING];
    expectRightBeats(ecgOf({ seed, script }), { fromS: 0, toS: 12 });
  });

  it.each([0.4, 0.2, 0.05, 10])('a sudden change of gain to %f', (gain) => {
    const ecg = changedDuring(ecgOf({ seed }), { fromS: 30, toS: 60 }, (mv) => gain * mv);
    expectRightBeats(ecg, { fromS: 30, toS: 30 });
  });

  it.each([
    ['a flat stretch', () => 0],
    ['a stretch at the rail', () => 5],
    ['a stretch of pure noise', (random: Random) => random.normal()],
    ['a stretch of faint noise', (random: Random) => 0.005 * random.normal()],
    ['a long gap', () => Number.NaN],
  ])('%s', (_, filler) => {
    const random = new Random(seed);
    const lost = { fromS: 20, toS: 40 };
    const beats = expectRightBeats(
      changedDuring(ecgOf({ seed }), lost, () => filler(random)),
      lost,
    );
    expect(beats.filter((beat) => beat.trusted && beat.timeS > 20.1 && beat.timeS < 39.9)).toEqual([]);
  });

  it('a slow pulse with peaked T waves twice as tall as R', () => {
    const waves = { ...LEAD_I, t: { ...LEAD_I.t, heightMv: 2, widthS: 0.035 } };
    expectRightBeats(ecgOf({ seed, waves, script: [{ ...RESTING, heartRateBpm: 45 }] }));
  });

  // Here the T waves fill the cycle and pass for noise, which costs some beats their trust.
  it('a fast pulse with T waves taller than R', () => {
    const waves = { ...LEAD_I, t: { ...LEAD_I.t, heightMv: 1.5 } };
    const ecg = ecgOf({ seed, waves, script: [{ ...RESTING, heartRateBpm: 120, sinusArrhythmiaMs: 10 }] });
    const { real, found, matched, trustedAndMatched } = score(detect(ecg, 'adaptive'), ecg.beatsS);
    expect([found - matched, real - matched <= 1, trustedAndMatched / real > 0.7]).toEqual([0, true, true]);
  });

  it.each([35, 50, 70])('the first seconds at %i beats a minute', (heartRateBpm) => {
    const ecg = ecgOf({ seed, script: [{ ...RESTING, durationS: 10, heartRateBpm }] });
    const inner = (timeS: number) => timeS < 9.5;
    expect(
      detect(ecg, 'adaptive')
        .map((beat) => beat.timeS)
        .filter(inner),
    ).toEqual(ecg.beatsS.filter(inner).map((timeS) => expect.closeTo(timeS, 2)));
  });

  it('a pause in which only the P waves go on', () => {
    const script = [{ ...RESTING, noiseMv: 0.003 }];
    const ecg = ecgOf({ seed, script });
    const [fromS, toS] = [ecg.beatsS[30] - 0.3, ecg.beatsS[39] - 0.3];
    const [first, end] = [Math.round(500 * fromS), Math.round(500 * toS)];
    ecg.samples.set(ecgOf({ seed, script, waves: { p: LEAD_I.p } }).samples.subarray(first, end), first);
    expectRightBeats({ ...ecg, beatsS: ecg.beatsS.toSpliced(30, 9) }, { fromS, toS });
  });

  // While the first template stays confirmed, so low and wide a complex is taken for a P wave.
  it('a low, wide QRS after two minutes of noise alone', () => {
    const script = [
      { ...RESTING, durationS: 20 },
      { ...RESTING, durationS: 120, noiseMv: 1 },
      { ...RESTING, durationS: 30, noiseMv: 0.003 },
    ];
    const withWaves = (waves) => ecgOf({ seed, script, waves, sampleRateHz: 250 });
    const ecg = withWaves({ r: { ...LEAD_I.r, heightMv: 0.25, widthS: 0.025 } });
    ecg.samples.set(withWaves({}).samples.subarray(0, 140 * 250));
    ecg.samples.set(withWaves(LEAD_I).samples.subarray(0, 20 * 250));
    expectRightBeats(ecg, { fromS: 20, toS: 145 });
  });

  it('noise over a slow pulse', () => {
    const slow = { ...RESTING, heartRateBpm: 45 };
    expectRightBeats(ecgOf({ seed, script: [slow, { ...slow, durationS: 15, noiseMv: 3 }, slow] }), {
      fromS: 60,
      toS: 75,
    });
  });

  it('missing samples that hide one beat', () => {
    const ecg = ecgOf({ seed });
    const hiddenS = ecg.beatsS[30]!;
    const beats = detect(
      changedDuring(ecg, { fromS: hiddenS - 0.1, toS: hiddenS + 0.1 }, () => Number.NaN),
      'adaptive',
    );
    const trustedS = matchBeats(beats, ecg.beatsS).flatMap(([beat, realS]) => (beat.trusted ? [realS] : []));
    expect(ecg.beatsS.slice(25, 35).filter((timeS) => !trustedS.includes(timeS))).toEqual(
      ecg.beatsS.slice(30, 32),
    );
  });

  it('a missing sample here and there', () => {
    const random = new Random(seed);
    expectRightBeats(changed(ecgOf({ seed }), (mv) => (random.uniform() < 0.005 ? Number.NaN : mv)));
  });
});

it('finds the beats of a signal with no noise at all', () => {
  const beatsS = Array.from({ length: 70 }, (_, i) => 0.5 + 0.8 * i);
  const samples = Float64Array.from({ length: 56 * 250 }, (_, i) =>
    Math.exp(-0.5 * ((((i / 250 + 0.7) % 0.8) - 0.4) / 0.01) ** 2),
  );
  expectRightBeats({ samples, beatsS, sampleRateHz: 250 });
});

it.each([
  ['nothing', 0, () => 0],
  ['a flat line', 60, () => 1.5],
  ['white noise', 600, (_, random) => random.normal()],
  ['a flickering last bit', 600, (_, random) => Math.round(512.4 + 0.1 * random.normal())],
  ['a last bit that flickers now and then', 120, (_, random) => (random.uniform() < 0.006 ? 513 : 512)],
  ['a drift that climbs count by count', 120, (timeS) => Math.round(100 + 1.3 * timeS)],
  ['hum alone', 60, (timeS) => Math.sin(2 * Math.PI * 50.1 * timeS)],
  ['engine vibration', 60, (timeS) => Math.sin(2 * Math.PI * 13 * timeS)],
  ['a slow sway', 60, (timeS) => Math.sin(2 * Math.PI * 1.2 * timeS)],
])('trusts no beat in %s', (_, durationS, signal) => {
  const random = new Random(5);
  const samples = Float64Array.from({ length: durationS * 250 }, (_, i) => signal(i / 250, random));
  expect(detect({ samples, sampleRateHz: 250 }, 'adaptive').filter((beat) => beat.trusted)).toEqual([]);
});

it('announces the same beats at the same moments however the samples are split', () => {
  const ecg = ecgOf({ sampleRateHz: 110, script: [{ ...RESTING, durationS: 20, noiseMv: 0.2 }] });
  const whole = detect(ecg, 'adaptive');
  expect(whole.length).toBeGreaterThan(20);
  fc.assert(
    fc.property(fc.array(fc.nat(ecg.samples.length), { maxLength: 500, size: 'max' }), (cuts) => {
      const detector = new AdaptiveDetector(ecg.sampleRateHz);
      const ends = [...cuts.sort((a, b) => a - b), ecg.samples.length];
      const beats = ends.flatMap((end, i) => detector.push(ecg.samples.subarray(ends[i - 1] ?? 0, end)));
      expect([...beats, ...detector.finish()]).toEqual(whole);
    }),
  );
});

it('gives each of several detectors its own beats, in whichever order they take turns', () => {
  const ecgs = [80, 360, 20_000].map((sampleRateHz, seed) =>
    ecgOf({ sampleRateHz, seed, script: [{ ...RESTING, durationS: 15, noiseMv: 0.1 }] }),
  );
  const alone = ecgs.map((ecg) => detect(ecg, 'adaptive'));
  expect(Math.min(...alone.map(({ length }) => length))).toBeGreaterThan(12);
  const property = fc.property(fc.array(fc.tuple(fc.nat(2), fc.nat(100)), { size: 'medium' }), (turns) => {
    const runs = ecgs.map((ecg) => ({
      ...ecg,
      detector: new AdaptiveDetector(ecg.sampleRateHz),
      at: 0,
      beats: [],
    }));
    for (const [which, centiseconds] of turns) {
      const run = runs[which];
      const end = run.at + Math.round((centiseconds * run.sampleRateHz) / 100);
      run.beats.push(...run.detector.push([...run.samples.subarray(run.at, end)]));
      run.at = end;
    }
    expect(
      runs.map(({ beats, detector, samples, at }) => [
        ...beats,
        ...detector.push(samples.subarray(at)),
        ...detector.finish(),
      ]),
    ).toEqual(alone);
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});

it('gives ordered, finite beats and recovers, whatever numbers come in between', () => {
  const ecg = ecgOf({ sampleRateHz: 250 });
  fc.assert(
    fc.property(fc.array(fc.double(), { maxLength: 200, size: 'max' }), (junk) => {
      const samples = ecg.samples.slice();
      samples.set(junk, 10 * 250);
      const beats = detect({ ...ecg, samples }, 'adaptive');
      expect(
        beats.every((beat, i) => beat.timeS > (beats[i - 1]?.timeS ?? -1) && beat.reportedS >= beat.timeS),
      ).toBe(true);
      expect(beats.filter((beat) => beat.trusted && beat.timeS > 50).length).toBeGreaterThan(9);
    }),
  );
});

describeWithRecordings('on real recordings', () => {
  it.each(['mitdb/101', 'mitdb/109', 'mitdb/119', 'mitdb/223', 'mitdb/107'])(
    'agrees with the annotators of %s',
    async (record) => {
      const ecg = await loadAnnotated(record);
      expect(f1Percent(scoreAsEc57(detect(ecg, 'adaptive'), ecg))).toBeGreaterThan(99.5);
    },
  );

  it.each(['nstdb/118e00', 'nstdb/119e00'])(
    'trusts what it should under electrode motion in %s',
    async (record) => {
      const ecg = await loadAnnotated(record);
      const result = score(detect(ecg, 'adaptive'), ecg.beatsS);
      expect(f1Percent(result)).toBeGreaterThan(91);
      expect(result.trustedAndMatched / result.trusted).toBeGreaterThan(0.99);
      expect(result.trustedAndMatched / result.real).toBeGreaterThan(0.65);
      expect(result.announcedWithin1S / result.found).toBeGreaterThan(0.99);
    },
  );

  it.each(['ma', 'bw'] as const)('trusts no beat in half an hour of recorded %s noise', async (kind) => {
    expect(detect(await loadNoise(kind), 'adaptive').filter((beat) => beat.trusted)).toEqual([]);
  });

  // This noise holds runs of like pulses at an even pace, which no single lead can tell from wide beats.
  it('never trusts enough of half an hour of electrode motion to judge a driver by', async () => {
    const { samples, sampleRateHz } = await loadNoise('em');
    const { states } = await monitorSignal({
      kind: 'ecg',
      origin: 'em',
      sampleRateHz,
      blocks: inBlocks(samples, [1e5]),
    });
    expect(new Set(states.map(({ state }) => state))).toEqual(new Set(['unknown']));
  });
});
