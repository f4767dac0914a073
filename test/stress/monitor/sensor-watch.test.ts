import { expect, it } from 'vitest';
import { DEFAULT_SETTINGS } from '../../../src/base/settings/schema.js';
import { SensorWatch } from '../../../src/stress/monitor/sensor-watch.js';

/** One letter a second: a beat, flat line or noise. The answer has an X for each second that counts as lost. */
function lostDuring(timeline: string, source = 'ecg') {
  const watch = new SensorWatch(DEFAULT_SETTINGS.sensor, source);
  return [...timeline]
    .map((letter, i) => {
      const intervals = letter === 'b' ? [{ endS: i + 1, ms: 1000 }] : [];
      watch.observe({ timeS: i + 1, intervals, fault: { b: null, f: 'flat', n: 'noise' }[letter] });
      return watch.lostTo ? 'X' : '.';
    })
    .join('');
}

it.each([
  ['lets a hand shift its grip', 'bbfffbbfffbb', '............'],
  ['reports a flat line in four seconds, and its end in five', 'bbffffffbbbbbb', '.....XXXXXXX..'],
  ['keeps a flickering contact one fault', 'bffffbbffffbbbffffb', '....XXXXXXXXXXXXXXX'],
  ['gives noise twenty seconds', `b${'n'.repeat(21)}`, `${'.'.repeat(20)}XX`],
  ['reports a sensor that never worked', 'fffff', '...XX'],
])('%s', (_, timeline, expected) => {
  expect(lostDuring(timeline)).toBe(expected);
});

it.each(['intervals', 'heart-rate'])(
  'gives a gap in %s twenty seconds, since straps drop beats',
  (source) => {
    expect(lostDuring(`b${'f'.repeat(21)}`, source)).toBe(`${'.'.repeat(20)}XX`);
  },
);
