import { type Phrase, phrase } from './phrase.js';
import type { BreakSummary, ShiftSummary } from './shift-summary.js';

/** A smaller fall of the pulse is chance. */
const LEAST_HELP_BPM = 3;

/** The same in every language that we have. */
export function spanText(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function summaryWords({
  durationS,
  stateS,
  noticeCount,
  warningCount,
  wasIrregular,
}: ShiftSummary): Phrase[] {
  const { low, medium, high, unknown } = stateS;
  return [
    phrase('{work} at work, and {breaks} on breaks.', {
      work: spanText(durationS - stateS.break),
      breaks: spanText(stateS.break),
    }),
    phrase('Calm or ordinary for {calm}, pulse raised for {high}, not known for {unknown}.', {
      calm: spanText(low + medium),
      high: spanText(high),
      unknown: spanText(unknown),
    }),
    noticeCount + warningCount === 0
      ? phrase('No alerts of strain.')
      : phrase('Lights for strain: {notices}. Warnings with sound: {warnings}.', {
          notices: noticeCount,
          warnings: warningCount,
        }),
    ...(wasIrregular
      ? [
          phrase(
            'Your pulse was irregular for a while. This is often harmless, but worth showing to a doctor.',
          ),
        ]
      : []),
  ];
}

export function breakWords({ durationS, beforeBpm: before, afterBpm: after }: BreakSummary): Phrase {
  const length = spanText(durationS);
  if (before === null || after === null)
    return phrase('A break of {length}. There is no pulse to compare.', { length });
  return before - after >= LEAST_HELP_BPM
    ? phrase('A break of {length} helped: pulse {before} before, {after} after.', { length, before, after })
    : phrase('A break of {length}: pulse {before} before, {after} after.', { length, before, after });
}
