import type { HeartSignal } from '../../../base/heart-signal.js';
import { InputError } from '../../../base/input-error.js';
import type { ReadOptions } from '../recording.js';
import { announced } from './announce.js';
import { readBeats, secondsPerBeatValue } from './beats.js';
import { HELD_RATE_HZ, holdReadings, zerosAsMissing } from './heart-rate.js';
import { readIntervals } from './intervals.js';
import { type Reading, SCORES } from './reading.js';

export function toHeartSignal(path: string, reading: Reading, options: ReadOptions): HeartSignal {
  const signal = signalOf(path, reading, options);
  return options.onRead ? announced(signal, reading.kind, options.onRead) : signal;
}

function signalOf(path: string, reading: Reading, options: ReadOptions): HeartSignal {
  const { channel, kind, score, doubt, timing } = reading;
  const { name, sampleRateHz, column } = channel;
  const origin = `${path}, channel "${name}"`;
  if (options.rateHz && sampleRateHz && Math.abs(options.rateHz / sampleRateHz - 1) > 0.001) {
    throw new InputError(origin, `--rate gives ${options.rateHz} Hz, but the file states ${sampleRateHz} Hz`);
  }

  if (score === SCORES.refused) throw new InputError(origin, doubt!);
  if (doubt) options.onWarning?.(`${origin}: ${doubt}`);

  if (kind === 'intervals') return { kind, origin, blocks: readIntervals(path, column!, timing!) };
  if (kind === 'beats') {
    const unitS = column!.hasTimes ? 1 : secondsPerBeatValue(origin, channel, column!);
    return { kind: 'intervals', origin, blocks: readBeats(path, column!, unitS) };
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
