import { InputError } from '../../../base/input-error.js';
import { median, stepsOf } from '../../../signal/dsp/statistics.js';
import { kindByName, secondsPerUnit } from '../names.js';
import type { Channel, ChannelKind, ReadOptions } from '../recording.js';
import { isRising, looksLikeEcg, shareOf } from '../series.js';
import { isHeartPeriod, isHeartRate, typicalValue } from './values.js';

/** Heart-rate channels and lists of beats have fewer rows a second than this. */
const SLOWEST_WAVEFORM_HZ = 10;
const HOLDS_HINT = 'give --holds ecg, intervals, beats or heart-rate';

/** What the channel holds: as the user says, else as its name says, else as its values show. */
export function kindOf(origin: string, channel: Channel, { holds, onWarning }: ReadOptions): ChannelKind {
  if (holds) return holds;
  const values = channel.column?.firstValues ?? [];
  const typical = typicalValue(values);
  const named = kindByName(channel);
  if (named === 'heart-rate' && !Number.isNaN(typical) && !isHeartRate(typical)) {
    throw new InputError(origin, `values around ${typical} are no heart rate in bpm; ${HOLDS_HINT}`);
  }
  if (named === 'ecg' || named === 'heart-rate') return named;
  if (isBeatList(channel, values)) return 'beats';
  if (named === 'intervals' || (named === 'beats' && channel.column?.hasTimes)) return named;
  if (looksLikeEcg(values)) return 'ecg';

  const guessed = guessKind(origin, channel, values);
  if (guessed !== 'intervals') {
    onWarning?.(
      `${origin}: taken for ${guessed === 'ecg' ? 'ECG' : 'heart rate'}; if not, give --channel or --holds`,
    );
  }
  return guessed;
}

/** Beat times keep rising. A few intervals may also rise by chance, but not to several times the first value. */
function isBeatList({ column }: Channel, values: readonly number[]): boolean {
  return !column?.hasTimes && isRising(values) && (values.length > 30 || values.at(-1)! > 2 * values[0]!);
}

function guessKind(origin: string, channel: Channel, values: readonly number[]): ChannelKind {
  const { sampleRateHz, column, unit } = channel;
  if (!column || (sampleRateHz ?? 0) >= SLOWEST_WAVEFORM_HZ || /v(olts?)?$/i.test(unit)) return 'ecg';
  if ((unit === '' || secondsPerUnit(channel)) && looksLikeIntervals(values)) return 'intervals';
  const typical = typicalValue(values);
  // Skin temperature looks like a slow heart rate, so only a column with a generic name is judged by its
  // values.
  if (isHeartRate(typical) && /^(column \d+|values?)$/i.test(channel.name)) {
    if (sampleRateHz !== null || column.hasTimes) return 'heart-rate';
  }
  const rateHint = sampleRateHz === null ? ', and --rate HZ for ECG or heart rate' : '';
  throw new InputError(
    origin,
    `neither its name nor its values tell what it holds; ${HOLDS_HINT}${rateHint}`,
  );
}

function looksLikeIntervals(values: readonly number[]): boolean {
  const typical = typicalValue(values);
  if (!isHeartPeriod(typical) && !isHeartPeriod(typical / 1000)) return false;
  // Real intervals are never this steady for minutes, but the readings of an idle ADC are.
  const isTooSteady = values.length > 300 && typicalStep(values) < 0.002 * typical;
  return !isTooSteady && values.every((value) => value >= 0) && shareOf(values, (v) => v > typical / 4) > 0.8;
}

const typicalStep = (values: readonly number[]): number => median(stepsOf(values).map(Math.abs));
