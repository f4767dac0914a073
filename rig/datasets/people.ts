import type { StressLevel } from '../../src/base/names.js';
import { type IntervalSeries, sliceIntervals } from '../../src/stress/monitor/feeds/seconds.js';
import { loadSeries, namesIn, readTable, recordingPath } from './files.js';

/** Someone who sat still and then did mental arithmetic. */
export interface Volunteer {
  readonly person: string;
  readonly dataset: string;
  /** The first minute of rest. */
  readonly baseline: IntervalSeries;
  readonly rest: IntervalSeries;
  readonly arithmetic: IntervalSeries;
}

export interface Stretch {
  readonly name: string;
  readonly road: keyof typeof ROAD_LABELS;
  readonly fromS: number;
  readonly toS: number;
}

export interface Drive {
  readonly name: string;
  /** The heart-rate channel, which all seven drives have. */
  readonly heartRatePath: string;
  readonly stretches: readonly Stretch[];
}

/** Road type is a proxy for stress, as in the study that made these recordings. */
export const ROAD_LABELS = { rest: 'low', highway: 'medium', city: 'high' } as const satisfies Record<
  string,
  StressLevel
>;

/** Leaves out the first ten minutes, and the first two of each stretch, whose window still holds the last. */
export function scoredStretchAt({ stretches }: Drive, timeS: number): Stretch | undefined {
  return timeS < 600 ? undefined : stretches.find(({ fromS, toS }) => timeS >= fromS + 120 && timeS <= toS);
}

export async function loadVolunteers(): Promise<Volunteer[]> {
  const volunteers: Volunteer[] = [];
  const add = (
    person: string,
    dataset: string,
    sitting: IntervalSeries,
    arithmetic: IntervalSeries,
  ): void => {
    volunteers.push({
      person,
      dataset,
      baseline: sliceIntervals(sitting, { fromS: 0, toS: 60 }),
      rest: sliceIntervals(sitting, { fromS: 60, toS: 180 }),
      arithmetic,
    });
  };
  for (const name of namesIn('eegmat', /^(Subject\d+)_1\.edf$/)) {
    const load = (part: number): Promise<IntervalSeries> =>
      loadSeries(recordingPath('eegmat', `${name}_${part}.edf`));
    add(`eegmat/${name}`, 'eegmat, Zyma et al. 2019', await load(1), await load(2));
  }
  for (const name of namesIn('gudb', /^(subject_\d+)$/)) {
    const load = (task: string): Promise<IntervalSeries> =>
      loadSeries(recordingPath('gudb', name, task, 'annotation_cs.tsv'), { rateHz: 250, holds: 'beats' });
    add(`gudb/${name}`, 'GUDB, Howell and Porr 2018', await load('sitting'), await load('maths'));
  }
  return volunteers;
}

export function loadDrives(): Drive[] {
  const rows = readTable('drivedb', 'segments.csv');
  return [...new Set(rows.map((row) => row.record!))].map((name) => ({
    name,
    heartRatePath: recordingPath('drivedb', 'slow', `${name}.csv`),
    stretches: rows
      .filter((row) => row.record === name)
      .map((row) => ({
        name: row.segment!,
        road: row.class as Stretch['road'],
        fromS: Number(row.start_s),
        toS: Number(row.end_s),
      })),
  }));
}
