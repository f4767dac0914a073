import { type Phrase, phrase } from '../../base/phrase.js';
import { PROTOCOL } from './protocol.js';
import type { StepResult } from './session.js';

/** A smaller difference, as a share of the resting pulse, is chance. */
const LEAST_SHARE = 0.05;

/** Null for a step that noise spoiled. */
export function pulsesOf(results: readonly StepResult[]): (number | null)[] {
  return results.map(({ features }) => features && Math.round(60_000 / features.meanNN));
}

/** What the pulse in the six steps says of how this driver reacts and recovers. */
export function reactionWords(stepsBpm: readonly (number | null)[], restBpm: number): Phrase[] {
  const pulsesIn = (level: string): number[] =>
    stepsBpm.flatMap((bpm, i) => (bpm && PROTOCOL[i]!.intends === level ? bpm : []));
  const [stressed, relaxed] = [pulsesIn('high'), pulsesIn('low').at(-1)];
  if (stressed.length === 0) return [phrase('Noise hid your pulse in the stressful steps.')];
  const [riseBpm, leastBpm] = [Math.max(...stressed) - restBpm, LEAST_SHARE * restBpm];
  if (riseBpm < leastBpm)
    return [
      phrase('Your pulse hardly rose under stress. The unit goes by the pulse, so it may miss your stress.'),
    ];
  const reaction = phrase(
    'Under stress your pulse rose by {bpm} beats a minute. That is a normal reaction, and it is what the unit looks for.',
    { bpm: riseBpm },
  );
  if (relaxed === undefined) return [reaction];
  return [
    reaction,
    relaxed - restBpm < leastBpm
      ? phrase('It came back down within two minutes of relaxing, so even a short break can help you.')
      : phrase('After two minutes of relaxing it was still up, so give your breaks more time.'),
  ];
}
