import { expect, it } from 'vitest';
import { median } from '../../../../src/signal/dsp/statistics.js';
import { OrdinaryWork } from '../../../../src/stress/monitor/baseline/ordinary-work.js';

it('takes the calmest tenth of the last six hours, the older first among equals', () => {
  const windows = Array.from({ length: 1200 }, (_, i) => ({
    meanNN: 900 - 10 * Math.round(i / 100 + 3 * Math.sin(i * i)),
    sdnn: i,
  }));
  const work = new OrdinaryWork(180);
  for (const window of windows) work.observe(window, { walkingRise: 0, isAtWork: true });
  const calmest = windows
    .slice(-720)
    .sort((a, b) => b.meanNN - a.meanNN)
    .slice(0, 72);
  expect(work.calmest).toEqual({
    meanNN: median(calmest.map(({ meanNN }) => meanNN)),
    sdnn: median(calmest.map(({ sdnn }) => sdnn)),
  });
});
