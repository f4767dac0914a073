import { clockText } from '../../../base/clock-text.js';
import type { HeartSignal } from '../../../base/heart-signal.js';
import { round } from '../../../signal/dsp/statistics.js';
import type { ChannelKind } from '../recording.js';

const KIND_WORDS: Readonly<Record<ChannelKind, string>> = {
  ecg: 'ECG',
  intervals: 'intervals',
  beats: 'beat times',
  'heart-rate': 'heart rate',
};

export function readWords(
  signal: HeartSignal,
  kind: ChannelKind,
  { lengthS, isWhole, pulseBpm }: { lengthS: number; isWhole: boolean; pulseBpm?: number },
): string {
  const rate =
    signal.kind === 'intervals'
      ? `${round(pulseBpm || 0, 0)} a minute`
      : `${round(signal.sampleRateHz, 2)} Hz`;
  const length = `${isWhole ? '' : 'at least '}${clockText(Math.round(lengthS))}`;
  return `${signal.origin}: read as ${KIND_WORDS[kind]} at ${rate}, ${length} long`;
}

/** The same signal, which says what it was once it has been read. A stream's length is known no sooner. */
export function announced(
  signal: HeartSignal,
  kind: ChannelKind,
  onRead: (line: string) => void,
): HeartSignal {
  let [count, coveredS, lengthS] = [0, 0, 0];
  const say = (isWhole: boolean): void =>
    onRead(readWords(signal, kind, { lengthS, isWhole, pulseBpm: (60 * count) / coveredS }));
  async function* watched<Block>(
    blocks: AsyncIterable<Block>,
    add: (block: Block) => void,
  ): AsyncGenerator<Block> {
    for await (const block of blocks) {
      add(block);
      let isLeft = true;
      try {
        yield block;
        isLeft = false;
      } finally {
        if (isLeft) say(false);
      }
    }
    say(true);
  }
  if (signal.kind === 'intervals')
    return {
      ...signal,
      blocks: watched(signal.blocks, (intervals) => {
        for (const { endS, ms } of intervals)
          [count, coveredS, lengthS] = [count + 1, coveredS + ms / 1000, endS];
      }),
    };
  return {
    ...signal,
    blocks: watched(signal.blocks, (samples) => {
      lengthS += samples.length / signal.sampleRateHz;
    }),
  };
}
