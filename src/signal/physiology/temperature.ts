import { presentValues, type Series, type Span, sliceSeries } from '../dsp/series.js';
import { extent, fitLine, mean } from '../dsp/statistics.js';
import type { Measure } from '../hrv/measures.js';

const SLOPE_COUNT = 15;
const LEAST_PRESENT_SHARE = 0.5;
/** The start and the end are means over this long, so that one reading does not decide them. */
const EDGE_S = 5;
/** Outside this, the sensor is not on a living finger, or the unit is not °C. */
const SKIN_C = { least: 10, most: 45 };

/** Where in a stress profile each summary value is taken. */
export interface ProfileSpans {
  readonly afterBaseline: Span;
  readonly stressing: readonly Span[];
  readonly relaxing: readonly Span[];
}

/**
 * Barua's 20 features: the slope in each of 15 minutes, as an angle (1 °C a minute is 45°), and five summary
 * values. The mean and the overall slope are added for recordings that are not a stress profile. Returns the
 * reason as a string if there are no measures.
 */
export function temperatureMeasures(raw: Series, profile: ProfileSpans): Record<string, Measure> | string {
  const series = {
    ...raw,
    values: raw.values.map((c) => (c >= SKIN_C.least && c <= SKIN_C.most ? c : Number.NaN)),
  };
  const present = presentValues(series.values);
  if (present.length === 0)
    return `the channel holds no skin temperature from ${SKIN_C.least} to ${SKIN_C.most} °C`;
  const { least, most } = extent(present);
  if (most - least < 1e-9) return 'the temperature channel is constant';

  const durationS = series.values.length / series.rateHz;
  const over = (
    spans: readonly Span[],
    measure: (part: Series) => number[],
    pick: (values: number[]) => number,
  ): Measure => {
    const neededS = Math.max(...spans.map(({ toS }) => toS));
    if (neededS > durationS + EDGE_S / 2)
      return { missing: `too short: needs ${Math.round(neededS / 60)} min` };
    const parts = spans.map((span) => sliceSeries(series, span));
    const isGappy = parts.some(
      ({ values }) => presentValues(values).length < Math.max(2, LEAST_PRESENT_SHARE * values.length),
    );
    return isGappy ? { missing: 'too much of that time is missing' } : pick(parts.flatMap(measure));
  };
  const readings = ({ values }: Series): number[] => [...presentValues(values)];
  const slopes = Array.from({ length: SLOPE_COUNT }, (_, minute) => [
    `slope${minute + 1}Deg`,
    over(
      [{ fromS: 60 * minute, toS: 60 * (minute + 1) }],
      slopePerMinute,
      ([slope]) => (Math.atan(slope!) * 180) / Math.PI,
    ),
  ]);
  const { fromS, toS } = profile.afterBaseline;
  const ceilingC = over(profile.relaxing, readings, (values) => extent(values).most);
  const floorC = over(profile.stressing, readings, (values) => extent(values).least);
  const whole = [{ fromS: 0, toS: Math.max(60, durationS) }];
  return {
    meanC: mean(present),
    slopeCPerMin: over(whole, slopePerMinute, mean),
    ...Object.fromEntries(slopes),
    startC: over([{ fromS, toS: fromS + EDGE_S }], readings, mean),
    endC: over([{ fromS: toS - EDGE_S, toS }], readings, mean),
    ceilingC,
    floorC,
    rangeC: typeof ceilingC !== 'number' ? ceilingC : typeof floorC !== 'number' ? floorC : ceilingC - floorC,
  };
}

function slopePerMinute({ rateHz, values }: Series): number[] {
  const places = [...values.keys()].filter((i) => Number.isFinite(values[i]));
  return [
    fitLine(
      places.map((i) => i / rateHz / 60),
      places.map((i) => values[i]!),
    ).slope,
  ];
}
