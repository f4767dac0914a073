import { expect, it } from 'vitest';
import { History } from '../../../src/signal/dsp/history.js';

function historyOf(signal: (index: number) => number, count: number) {
  const history = new History(64);
  while (history.end < count)
    history.append(Float64Array.from({ length: 20 }, (_, i) => signal(history.end + i)));
  return history;
}

it('keeps the latest samples under their own index, however many came before', () => {
  for (let count = 80; count <= 1000; count += 20) {
    const history = historyOf((index) => index, count);
    expect([history.at(count - 64), history.at(count - 1)]).toEqual([count - 64, count - 1]);
  }
});

it('reads between samples', () => {
  const values = historyOf((index) => Math.sin(index / 2), 1000).read(970.3, new Float64Array(8));
  for (const [i, value] of values.entries()) expect(value).toBeCloseTo(Math.sin((970.3 + i) / 2), 3);
});

it('correlates as the plain double loop does', () => {
  const sums = new Float64Array(8);
  historyOf((index) => index ** 2, 100).correlate(50, Float64Array.of(1, -3, 5), sums);
  expect([...sums]).toEqual(
    Array.from(sums, (_, i) => (50 + i) ** 2 - 3 * (51 + i) ** 2 + 5 * (52 + i) ** 2),
  );
});
