import { kindByName, type Label, wordsOf } from './names.js';
import type { Channel, Recording } from './recording.js';

/** A channel sampled more slowly cannot show breaths. */
export const SLOWEST_BREATHING_HZ = 2;

export type BodyKind = 'capnogram' | 'belt' | 'temperature' | 'skinConductance';

const NAMES: Readonly<Record<BodyKind, RegExp>> = {
  capnogram: /\b(co 2|capno\w*)\b/,
  belt: /\b(resp\w*|rsp|breath\w*|belt|thora\w*|chest|abdo\w*|pzt|rip)\b/,
  temperature: /\b(temp|temperature|skt|tmp|ft)\b/,
  skinConductance: /\b(eda|gsr|scl?|conductance)\b/,
};
/** Channels to ignore: values derived from a curve, and temperatures that are not of the skin. */
const OTHER = /\b(rate|et|etco|end tidal|quality|ambient|room|cab|cpu|core|body)\b/;

/** Which body signal other than the heart's a channel holds, judged by its label. */
export function bodyKindOf({ name, unit }: Label): BodyKind | undefined {
  const words = wordsOf(name);
  if (OTHER.test(words) || /^(b?rpm|bpm|.*\/ ?min)$/i.test(unit)) return undefined;
  return (Object.keys(NAMES) as BodyKind[]).find((kind) => NAMES[kind].test(words));
}

export function findBodyChannel({ channels }: Recording, kind: BodyKind): Channel | undefined {
  return channels.find((channel) => bodyKindOf(channel) === kind && !kindByName(channel));
}

export function toCelsius(value: number, unit: string): number {
  if (/^(°|º|deg)? ?f(ahrenheit)?$/i.test(unit)) return (value - 32) / 1.8;
  return /^k(elvin)?$/i.test(unit) ? value - 273.15 : value;
}
