import { expect, it } from 'vitest';
import { temperatureMeasures } from '../../../src/signal/physiology/temperature.js';
import { PROFILE_SPANS } from '../../../src/stress/profile/protocol.js';

/** °C a minute: warming, cooling under the first stress, and so on. */
const SLOPES = [0, 0, 1, 0.5, 0.5, -1, -1, -1, -1, 1, 1, -0.5, -0.5, 0.25, 0.25];
const profile = (minutes: number) => ({
  rateHz: 4,
  values: Float64Array.from({ length: 240 * minutes }, (_, i) =>
    SLOPES.reduce((c, slope, minute) => c + slope * Math.min(1, Math.max(0, i / 240 - minute)), 30),
  ),
});

it('gives the fifteen angles and five summary values of a profile with known slopes', () => {
  const found = temperatureMeasures(profile(15), PROFILE_SPANS);
  const angles = { 0: 0, 1: 45, 0.5: 26.565, 0.25: 14.036 };
  expect(SLOPES.map((_, i) => found[`slope${i + 1}Deg`])).toEqual(
    SLOPES.map((slope) => expect.closeTo(Math.sign(slope) * angles[Math.abs(slope)], 2)),
  );
  const { startC, endC, floorC, ceilingC, rangeC } = found;
  // The profile's warmest moment, 32 °C, is in no relaxing step.
  expect([startC, endC, floorC, ceilingC, rangeC]).toEqual(
    [31, 29.5, 28, 30, 2].map((c) => expect.closeTo(c, 1)),
  );
});

it('gives what a short or gappy recording holds, and reasons for the rest', () => {
  const short = profile(4);
  short.values.fill(0, 240, 470);
  expect(temperatureMeasures(short, PROFILE_SPANS)).toMatchObject({
    slope2Deg: { missing: 'too much of that time is missing' },
    slope3Deg: expect.closeTo(45, 6),
    slope5Deg: { missing: 'too short: needs 5 min' },
    rangeC: { missing: 'too short: needs 15 min' },
  });
  expect(temperatureMeasures(profile(2), PROFILE_SPANS)).toBe('the temperature channel is constant');
});
