import { expect, it } from 'vitest';
import { resampleBySpline } from '../../../src/signal/dsp/spline.js';

it('follows a sine through unevenly spaced knots', () => {
  const timesS = Array.from({ length: 40 }, (_, i) => 0.5 * i + 0.1 * Math.sin(3 * i));
  const samples = resampleBySpline(
    timesS.map((timeS) => ({ timeS, value: Math.sin(timeS) })),
    4,
  );
  for (let i = 0; i < 64; i++) expect(samples[i]).toBeCloseTo(Math.sin(i / 4), 2);
});

it('joins two knots with a straight line', () => {
  const knots = [
    { timeS: 3, value: 0 },
    { timeS: 4, value: 8 },
  ];
  expect([...resampleBySpline(knots, 4)]).toEqual([0, 2, 4, 6, 8]);
});
