import type { Interval } from '../../../base/heart-signal.js';
import { InputError } from '../../../base/input-error.js';
import { stepsOf } from '../../../signal/dsp/statistics.js';
import { checkStep, MAX_GAP_S } from '../limits.js';
import { secondsPerUnit } from '../names.js';
import type { Channel, Column } from '../recording.js';
import { isHeartPeriod, toMs, typicalValue } from './values.js';

export function secondsPerBeatValue(origin: string, channel: Channel, { firstValues }: Column): number {
  const { sampleRateHz } = channel;
  const steps = stepsOf(firstValues);
  const typicalStep = typicalValue(steps);
  const mayBeSamples = sampleRateHz !== null && firstValues.every(Number.isInteger);
  const unitS = secondsPerUnit(channel) ?? (mayBeSamples ? 1 / sampleRateHz : 1);
  if (isHeartPeriod(typicalStep * unitS)) return unitS;
  throw new InputError(
    origin,
    mayBeSamples || secondsPerUnit(channel) || !(typicalStep > 1)
      ? `its values lie ${Number((typicalStep * unitS).toPrecision(3))} s apart, which beats do not`
      : `its values rise by about ${typicalStep}; give --rate HZ if they are the sample numbers of beats, or --rate 1000 if milliseconds`,
  );
}

/** Beside a time column, any value but zero marks its row as a beat. */
export async function* readBeats(path: string, column: Column, unitS: number): AsyncGenerator<Interval[]> {
  let startS: number | undefined;
  let previousS = Number.NaN;
  for await (const { values, timesS, lineNumbers } of column.readRows()) {
    const intervals: Interval[] = [];
    for (const [i, value] of values.entries()) {
      if (column.hasTimes && !value) continue;
      const beatS = column.hasTimes ? timesS[i]! : value * unitS;
      // If the clock started long before the recording, as Unix time does, time is counted from the first
      // beat.
      if (!Number.isNaN(beatS)) startS ??= beatS >= 0 && beatS <= MAX_GAP_S ? 0 : beatS;
      const lengthS = beatS - previousS;
      checkStep(path, lineNumbers[i]!, lengthS, 0);
      if (lengthS > 0) intervals.push({ endS: beatS - startS!, ms: toMs(lengthS) });
      previousS = beatS;
    }
    if (intervals.length === 0) continue;
    if (intervals.length > 30 && !isHeartPeriod(typicalValue(intervals.map(({ ms }) => ms)) / 1000)) {
      throw new InputError(`${path}:${lineNumbers[0]}`, 'the rows from here on are not spaced as beats are');
    }
    yield intervals;
  }
}
