import { measure } from '../../src/analysis/group-cases.js';
import { type Recorded, readRecorded, sliceRecorded } from '../../src/analysis/recorded.js';
import type { Measures } from '../../src/base/feature-groups.js';
import type { StressLevel } from '../../src/base/names.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { round } from '../../src/signal/dsp/statistics.js';
import type { WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import { summariseSeries, type WindowFeatures } from '../../src/stress/monitor/window.js';
import { namesIn, recordingPath } from '../datasets/files.js';
import { loadDrives, ROAD_LABELS } from '../datasets/people.js';
import { loadWristRecording } from '../datasets/wrist.js';

interface Labelled {
  readonly name: string;
  readonly label: StressLevel;
  readonly recorded: Recorded;
}

/** What ships for `--groups`. Of the usual features only the pulse is kept, since the measures hold the rest. */
export async function buildGroupCases(everyNth: number = 1): Promise<WindowCase[]> {
  const pulseOf = ({ meanNN }: WindowFeatures): WindowFeatures => ({ meanNN: round(meanNN, 1) });
  return [
    ...(await arithmeticCases(everyNth)),
    ...(await driveCases(300, everyNth)),
    ...(await wristCases(everyNth)),
  ].map((known) => ({
    ...known,
    features: pulseOf(known.features),
    baseline: { ...known.baseline, rest: pulseOf(known.baseline.rest) },
  }));
}

/** A minute of rest and a minute of arithmetic, against the first minute of rest. */
export async function arithmeticCases(everyNth: number = 1): Promise<WindowCase[]> {
  const cases: WindowCase[] = [];
  for (const person of namesIn('eegmat', /^(.+)_1\.edf$/, everyNth)) {
    const read = (name: string): Promise<Recorded> =>
      readRecorded(recordingPath('eegmat', name), {}, DEFAULT_SETTINGS);
    const [rest, arithmetic] = [await read(`${person}_1.edf`), await read(`${person}_2.edf`)];
    const minute = (recorded: Recorded, fromS: number): Recorded =>
      sliceRecorded(recorded, { fromS, toS: fromS + 60 });
    cases.push(
      ...casesOf(`eegmat/${person}`, 'eegmat, Zyma et al. 2019', minute(rest, 0), [
        { name: 'rest', label: 'low', recorded: minute(rest, 90) },
        { name: 'arithmetic', label: 'high', recorded: minute(arithmetic, 0) },
      ]),
    );
  }
  return cases;
}

/** Windows that do not overlap, from the tenth minute on, against an equally long one before it. */
export async function driveCases(windowS: number, everyNth: number = 1): Promise<WindowCase[]> {
  const cases: WindowCase[] = [];
  for (const { name, heartRatePath, stretches } of loadDrives().filter((_, i) => i % everyNth === 0)) {
    const drive = await readRecorded(heartRatePath, { channel: 'HR' }, DEFAULT_SETTINGS);
    const windowUpTo = (toS: number): Recorded => sliceRecorded(drive, { fromS: toS - windowS, toS });
    const windows = stretches.flatMap(({ road, fromS, toS }) =>
      Array.from({ length: Math.floor((toS - Math.max(600, fromS)) / windowS) }, (_, i) => {
        const endS = Math.floor(toS) - i * windowS;
        return { name: `${road}-${endS}s`, label: ROAD_LABELS[road], recorded: windowUpTo(endS) };
      }),
    );
    cases.push(
      ...casesOf(
        `drivedb/${name}`,
        'drivedb slow channels, Healey and Picard 2005',
        windowUpTo(600),
        windows,
      ),
    );
  }
  return cases;
}

/** The last two minutes of each rest and task, against those of the baseline. */
export async function wristCases(everyNth: number = 1): Promise<WindowCase[]> {
  const names = namesIn('wrist-stress', /^([Sf]\d+)$/, everyNth);
  const loaded = await Promise.all(names.map(loadWristRecording));
  return names.flatMap((name, i) => {
    const { recorded, stages } = loaded[i]!;
    const [baseline, ...windows] = stages.map(({ fromS, toS, ...stage }) => ({
      ...stage,
      recorded: sliceRecorded(recorded, { fromS: Math.max(fromS, toS - 120), toS }),
    }));
    return casesOf(`wrist/${name}`, 'Empatica E4 recordings, Hongn et al. 2025', baseline!.recorded, windows);
  });
}

function casesOf(
  person: string,
  source: string,
  baseline: Recorded,
  windows: readonly Labelled[],
): WindowCase[] {
  const describe = (recorded: Recorded): { features: WindowFeatures | null; measures: Measures } => ({
    features: summariseSeries(recorded.heart!, DEFAULT_SETTINGS),
    measures: measure(recorded, DEFAULT_SETTINGS),
  });
  const { features: rest, measures: restMeasures } = describe(baseline);
  return windows.flatMap(({ name, label, recorded }): WindowCase[] => {
    const { features, measures } = describe(recorded);
    if (!features || !rest) return [];
    const about = {
      id: `groups/${person}/${name}`,
      person,
      source,
      labelledBy: `task or road: ${name.replace(/-.*/, '')}`,
    };
    return [
      {
        kind: 'window',
        status: 'confirmed',
        ...about,
        label,
        features,
        measures,
        baseline: { rest, measures: restMeasures },
      },
    ];
  });
}
