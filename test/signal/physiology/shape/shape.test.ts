import { expect, it } from 'vitest';
import { Random } from '../../../../src/io/simulator/random.js';
import { mean, standardDeviation } from '../../../../src/signal/dsp/statistics.js';
import { medianFiltered } from '../../../../src/signal/physiology/shape/complexes.js';
import { ShapeMeter } from '../../../../src/signal/physiology/shape/shape-meter.js';
import {
  morphologicDistances,
  morphologyMeasures,
} from '../../../../src/signal/physiology/shape/variability.js';

/** A beat a second: one cycle of a sine, of a known length, on a wandering baseline with hum. */
function measure(lengthsMs: number[], { rateHz = 500, noise = 0, gain = 1 } = {}) {
  const random = new Random(1);
  const meter = new ShapeMeter(rateHz);
  for (const [second, ms] of lengthsMs.entries()) {
    const samples = Float64Array.from({ length: rateHz }, (_, i) => {
      const phase = (i / rateHz - 0.5) / (ms / 1000);
      const timeS = second + i / rateHz;
      const disturbance =
        0.3 * Math.sin(timeS) + 0.01 * Math.sin(100 * Math.PI * timeS) + noise * random.normal();
      return gain * ((Math.abs(phase) < 0.5 ? -Math.sin(2 * Math.PI * phase) : 0) + disturbance);
    });
    meter.push(samples, [{ timeS: second + 0.5, trusted: ms > 0 }]);
  }
  return meter.finish();
}
const lengthsOf = (shapes) => shapes.map(({ qrsMs }) => qrsMs);

it.each([{ rateHz: 250 }, { rateHz: 1000 }, { gain: -800 }])(
  'follows known QRS lengths with %j',
  (options) => {
    const lengthsMs = Array.from({ length: 40 }, (_, i) => 80 + 10 * (i % 5));
    const errorsMs = lengthsOf(measure(lengthsMs, options)).map((ms, i) => ms - lengthsMs[i]);
    // The 40 Hz filter widens every complex alike, which no distance sees.
    expect(mean(errorsMs)).toSatisfy((ms) => ms > 0 && ms < 20);
    expect(standardDeviation(errorsMs)).toBeLessThan(2.5);
  },
);

it('keeps the length of equal beats steady in noise', () => {
  expect(standardDeviation(lengthsOf(measure(Array(100).fill(100), { noise: 0.02 })))).toBeLessThan(3);
});

it('takes a spike out and leaves a step', () => {
  const filtered = medianFiltered(Float64Array.from([0, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0, 4, 4, 4, 4, 4, 4]));
  expect([...filtered]).toEqual([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 4, 4, 4, 4, 4]);
});

it("gives Costin's distance as on paper, and none across a lost beat", () => {
  const shapes = [90, 94, 91, 91, 100, 98, 80, 80, 80, 80].map((qrsMs, i) => ({
    timeS: i,
    qrsMs,
    follows: i !== 6,
  }));
  expect(morphologicDistances(shapes).map(({ endS, distanceMs }) => [endS, distanceMs])).toEqual([
    [2, 16],
    [3, 14],
  ]);
  expect(measure([90, 90, -1, 90, 90]).map(({ follows }) => follows)).toEqual([false, true, false, true]);
});

it.each([
  [0.02, 'nVlf'],
  [0.1, 'nLf'],
  [0.36, 'nHf'],
])('puts a distance that swings at %f Hz into %s', (hz, band) => {
  const shapes = Array.from({ length: 600 }, (_, i) => ({
    timeS: i,
    follows: true,
    qrsMs: 90 + (-1) ** i * (3 + 2 * Math.sin(2 * Math.PI * hz * i)),
  }));
  const found = morphologyMeasures(shapes);
  expect([found.meanMdMs, found[band] > 90]).toEqual([expect.closeTo(24, 0), true]);
});
