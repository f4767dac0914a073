import { readFileSync } from 'node:fs';
import { type Recorded, readRecorded } from '../../src/analysis/recorded.js';
import type { StressLevel } from '../../src/base/names.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import type { Span } from '../../src/signal/dsp/series.js';
import { recordingPath } from './files.js';

type Stage = readonly [name: string, firstTag: number];

/** Each lasts from its tag to the next, in the study's two protocols. The speeches and the subtraction are too short. */
const STAGES: Readonly<Record<string, readonly Stage[]>> = {
  S: [
    ['baseline', 0],
    ['stroop', 2],
    ['rest-1', 3],
    ['arithmetic', 4],
    ['rest-2', 5],
  ],
  f: [
    ['baseline', 0],
    ['arithmetic', 1],
    ['rest-1', 2],
    ['rest-2', 6],
  ],
};

/** The heart is the band's own heart rate: its intervals are mostly missing whenever the hand moves. */
export async function loadWristRecording(name: string): Promise<{
  recorded: Recorded;
  stages: (Span & { name: string; label: StressLevel })[];
}> {
  const timesS = (file: string): number[] =>
    readFileSync(recordingPath('wrist-stress', name, file), 'utf8')
      .trim()
      .split(/\r?\n/)
      .map((text) => Date.parse(`${text.replace(' ', 'T')}Z`) / 1000);
  const startS = timesS('TEMP.csv')[0]!;
  const tagsS = timesS('tags.csv').map((tagS) => tagS - startS);
  return {
    recorded: await readRecorded(recordingPath('wrist-stress', name, 'HR.csv'), {}, DEFAULT_SETTINGS),
    stages: STAGES[name[0]!]!.map(([stage, tag]) => ({
      name: stage,
      label: /^(baseline|rest)/.test(stage) ? 'low' : 'high',
      fromS: tagsS[tag]!,
      toS: tagsS[tag + 1]!,
    })),
  };
}
