import { filledIn } from '../base/phrase.js';
import type { ShiftSummary } from '../base/shift-summary.js';
import { breakWords, summaryWords } from '../base/shift-words.js';
import { print } from './output.js';

export function printShift(title: string, summary: ShiftSummary): void {
  print(`\n${title}`);
  for (const line of [...summaryWords(summary), ...summary.breaks.map(breakWords)])
    print(`  ${filledIn(line)}`);
}
