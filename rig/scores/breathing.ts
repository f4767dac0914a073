import { readdirSync, readFileSync } from 'node:fs';
import { prepare } from '../../src/analysis/analyze.js';
import { type Recorded, readRecorded, sliceRecorded } from '../../src/analysis/recorded.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { breathsPerMinute } from '../../src/signal/physiology/breathing/breathing.js';
import type { Breath } from '../../src/signal/physiology/breathing/breaths.js';
import { recordingPath } from '../datasets/files.js';

const SETS = { capnobase: /\.hea$/, 'ecg-resp': /\.csv$/, drivedb: /\.hea$/ };

export interface RateScore {
  readonly set: string;
  /** In which the sensor shows breathing. One in which the ECG gives no rate counts as wrong. */
  readonly minuteCount: number;
  readonly rightInWhole: number;
  readonly rightAlone: number;
}

function breathsOf(recorded: Recorded): readonly Breath[] {
  const { breaths } = prepare(recorded, DEFAULT_SETTINGS);
  return typeof breaths === 'string' ? [] : breaths.breaths;
}

async function* recordingsIn(set: keyof typeof SETS): AsyncGenerator<[string, Recorded]> {
  for (const name of readdirSync(recordingPath(set)).filter((file) => SETS[set].test(file))) {
    const path = recordingPath(set, name);
    yield [path, await readRecorded(path, set === 'ecg-resp' ? { rateHz: 100 } : {}, DEFAULT_SETTINGS)];
  }
}

/** F1 of the starts of inhalation against the rated ones, one to one within half a second. */
export async function scoreInhalations(): Promise<{ f1: number; ratedCount: number }> {
  let [hitCount, foundCount, ratedCount] = [0, 0, 0];
  for await (const [path, recorded] of recordingsIn('capnobase')) {
    const ratedS = readFileSync(path.replace('.hea', '.inhalations.csv'), 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map(Number);
    const foundS = new Set(breathsOf(recorded).flatMap(({ startS, endS }) => [startS, endS]));
    foundCount += foundS.size;
    ratedCount += ratedS.length;
    hitCount += ratedS.filter((timeS) =>
      [...foundS].some((near) => Math.abs(near - timeS) <= 0.5 && foundS.delete(near)),
    ).length;
  }
  return { f1: (2 * hitCount) / (foundCount + ratedCount), ratedCount };
}

/** The rate from the ECG alone against the sensor's, within two breaths a minute. */
export async function scoreRates(): Promise<RateScore[]> {
  const scores: RateScore[] = [];
  for (const set of Object.keys(SETS) as (keyof typeof SETS)[]) {
    const score = { set, minuteCount: 0, rightInWhole: 0, rightAlone: 0 };
    for await (const [, recorded] of recordingsIn(set)) {
      const ecgOnly = { ...recorded, breathing: null };
      const [sensed, derived] = [breathsOf(recorded), breathsOf(ecgOnly)];
      for (let fromS = 0; fromS + 60 <= recorded.durationS; fromS += 60) {
        const minute = { fromS, toS: fromS + 60 };
        const truth = breathsPerMinute(sensed, minute);
        if (truth === null) continue;
        const isRight = (rate: number | null): number => Number(rate !== null && Math.abs(rate - truth) <= 2);
        score.minuteCount++;
        score.rightInWhole += isRight(breathsPerMinute(derived, minute));
        score.rightAlone += isRight(breathsPerMinute(breathsOf(sliceRecorded(ecgOnly, minute))));
      }
    }
    scores.push(score);
  }
  return scores;
}
