import type { HeartSignal } from '../../../base/heart-signal.js';
import { InputError } from '../../../base/input-error.js';
import type { Channel, ReadOptions } from '../recording.js';
import { readBeats, secondsPerBeatValue } from './beats.js';
import { HELD_RATE_HZ, holdReadings, zerosAsMissing } from './heart-rate.js';
import { readIntervals, secondsPerInterval } from './intervals.js';
import { kindOf } from './kind.js';

export function toHeartSignal(path: string, channel: Channel, options: ReadOptions): HeartSignal {
  const { name, sampleRateHz, column } = channel;
  const origin = `${path}, channel "${name}"`;
  if (options.rateHz && sampleRateHz && Math.abs(options.rateHz / sampleRateHz - 1) > 0.001) {
    throw new InputError(origin, `--rate gives ${options.rateHz} Hz, but the file states ${sampleRateHz} Hz`);
  }

  const kind = kindOf(origin, channel, options);
  if (kind === 'intervals' || kind === 'beats') {
    if (!column)
      throw new InputError(origin, `is a sampled signal; ${kind} are read from text, one to a row`);
    const blocks =
      kind === 'intervals'
        ? readIntervals(path, column, secondsPerInterval(origin, channel, column))
        : readBeats(path, column, column.hasTimes ? 1 : secondsPerBeatValue(origin, channel, column));
    return { kind: 'intervals', origin, blocks };
  }

  if (sampleRateHz !== null) {
    return {
      kind,
      origin,
      sampleRateHz,
      blocks: kind === 'ecg' ? channel.read() : zerosAsMissing(channel.read()),
    };
  }
  if (!column?.hasTimes) throw new InputError(origin, 'the file gives no sample rate; add --rate HZ');
  if (kind === 'ecg')
    throw new InputError(origin, 'the timestamps are too uneven to give a rate; add --rate HZ');
  return { kind, origin, sampleRateHz: HELD_RATE_HZ, blocks: zerosAsMissing(holdReadings(path, column)) };
}
