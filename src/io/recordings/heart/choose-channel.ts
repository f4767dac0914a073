import { InputError } from '../../../base/input-error.js';
import { kindByName, wordsOf } from '../names.js';
import type { Channel, ChannelKind, ReadOptions, Recording } from '../recording.js';
import { isHeartPeriod, typicalValue } from './values.js';

/** From the most to the least that a channel can tell about the heart. */
const PREFERRED_KINDS: readonly ChannelKind[] = ['ecg', 'intervals', 'heart-rate', 'beats'];

export function chooseChannel(recording: Recording, { channel: name, holds }: ReadOptions): Channel {
  if (name !== undefined) return findChannel(recording, name);
  const { channels } = recording;
  const candidates = (holds ? [holds] : PREFERRED_KINDS).flatMap((kind) =>
    // A patient monitor's "RR" channel has a fixed sample rate, so it is not a list of intervals.
    channels.filter((channel) => kindByName(channel) === kind && (channel.column || kind !== 'intervals')),
  );
  if (candidates.length === 0 && channels.length > 2 && channels.every(mayBeIntervals))
    throw new InputError(
      recording.path,
      `its ${channels.length} columns all look like intervals; put one on each row, or give --channel "column 1" if each column is a recording`,
    );
  return candidates[0] ?? channels[0]!;
}

function mayBeIntervals({ name, column, sampleRateHz }: Channel): boolean {
  const typical = typicalValue(column?.firstValues ?? []);
  return (
    /^column \d+$/.test(name) &&
    sampleRateHz === null &&
    [1, 1000].some((perS) => isHeartPeriod(typical / perS))
  );
}

function findChannel({ path, channels }: Recording, wanted: string): Channel {
  const words = wordsOf(wanted);
  const found =
    channels.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ??
    channels.find(({ name, unit }) => [wordsOf(name), wordsOf(`${name} ${unit}`)].includes(words)) ??
    channels.find(({ aliases }) => aliases?.map(wordsOf).includes(words));
  if (found) return found;
  const names = channels.map(({ name }) => `"${name}"`).join(', ');
  throw new InputError(path, `has no channel "${wanted}"; give --channel one of ${names}`);
}
