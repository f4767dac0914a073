import { expect, it } from 'vitest';
import { countsAt, readText, sampled } from '../support.js';

/** A loop that logs the time at which it read the value, which here is that time. */
function loopLog(stepMsAt: (index: number) => number) {
  let text = 'time_ms,ECG\n';
  for (let [i, ms] = [0, 0]; ms < 20_000; ms += stepMsAt(i++)) text += `${ms},${ms}.0\n`;
  return text;
}

it.each<[string, (i: number) => number, number?]>([
  ['steps of 3 to 9 ms', (i) => 6 + Math.round(3 * Math.sin(i * i))],
  ['a stall in every 50 rounds', (i) => (i % 50 ? 4 : 20)],
  ['a stall, and the rate that was meant', (i) => (i % 50 ? 4 : 8), 250],
  ['slower rounds later on', (i) => (i < 2500 ? 4 : 5)],
])('puts a loop with %s on an even grid', async (_, stepMsAt, given) => {
  const { rateHz, values } = await readText(loopLog(stepMsAt), { rateHz: given, holds: 'ecg' });
  expect(values.length / rateHz).toBeCloseTo(20, 1);
  expect(values.filter((ms, i) => !(Math.abs(ms - (1000 * i) / rateHz) < 1e-6))).toEqual([]);
});

it('keeps a gap in an uneven loop', async () => {
  const { rateHz, values } = await readText(
    loopLog((i) => (i === 900 ? 2000 : 6 + Math.round(3 * Math.sin(i * i)))),
    { holds: 'ecg' },
  );
  expect(values.filter(Number.isNaN).length / rateHz).toBeCloseTo(2, 1);
});

it.each(['millis,ecg', 'time_ms,adc', 'ms,volts', ''])(
  'sees no gaps where millis() skips, under "%s"',
  async (header) => {
    const { rateHz, values } = await readText(
      `${header}\n${sampled(976.5625, (s) => [Math.floor(1000 * s), countsAt(s)])}`,
    );
    expect([rateHz, values.length]).toEqual([expect.closeTo(976.56, 0), 29_297]);
  },
);

it('takes no time after the signal for its decimals', async () => {
  const { rateHz, values } = await readText(
    `ecg,millis\n${sampled(250, (s, i) => [countsAt(s), 500 + 4 * i])}`,
  );
  expect([rateHz, values[9]]).toEqual([250, countsAt(9 / 250)]);
});
