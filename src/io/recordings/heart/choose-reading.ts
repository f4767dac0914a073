import { InputError } from '../../../base/input-error.js';
import { kindByName, wordsOf } from '../names.js';
import type { Channel, ReadOptions, Recording } from '../recording.js';
import { bestScoreOf, type Reading, readingOf, SCORES } from './reading.js';

/** The channel that tells most about the heart, or the one that the options name. Of equals, the first. */
export async function chooseReading(recording: Recording, options: ReadOptions): Promise<Reading> {
  const { path } = recording;
  const channels = candidatesIn(recording, options).toSorted((a, b) => bestScoreOf(b) - bestScoreOf(a));
  const readings: Reading[] = [];
  for (const channel of channels) {
    // Reading a channel's start takes time, so stop once no other can win.
    if (readings.some(({ score }) => score >= bestScoreOf(channel))) break;
    readings.push(await readingOf(channel, channels, options));
  }
  const placeOf = ({ channel }: Reading): number => recording.channels.indexOf(channel);
  const [best, second, third] = readings.toSorted((a, b) => b.score - a.score || placeOf(a) - placeOf(b)) as [
    Reading,
    ...Reading[],
  ];
  const named = readings.find(({ channel }) => kindByName(channel));
  // The fault of a channel that is named for the heart says more than a blind guess at another.
  if (named && best.score <= SCORES.blindGuess) return named;
  if (
    best.kind === 'intervals' &&
    second?.score === best.score &&
    third?.score === best.score &&
    !kindByName(best.channel)
  )
    throw new InputError(
      path,
      `its columns all look like intervals; put one on each row, or give --channel "${best.channel.name}" if each column is a recording`,
    );
  if (named?.doubt && named !== best)
    options.onWarning?.(`${path}: passed over "${named.channel.name}": ${named.doubt}`);
  return best;
}

function candidatesIn(recording: Recording, { channel: name, holds }: ReadOptions): readonly Channel[] {
  if (name !== undefined) return [findChannel(recording, name)];
  const named = recording.channels.filter((channel) => holds && kindByName(channel) === holds);
  return named.length > 0 ? named : recording.channels;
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
