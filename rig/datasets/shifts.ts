import { readContext } from '../../src/io/recordings/context.js';
import type { Span } from '../../src/signal/dsp/series.js';
import type { IntervalSeries } from '../../src/stress/monitor/feeds/seconds.js';
import { loadSeries, namesIn, readTable, recordingPath } from './files.js';

/** Hours of one person's ordinary life, with no known stress. */
export interface Shift {
  readonly person: string;
  readonly series: IntervalSeries;
  /** The part that is scored. */
  readonly work: Span;
  /** One value for each second, where it is known when the person walked. */
  readonly seated?: readonly boolean[];
  readonly presentation?: Span;
}

export async function loadDays(folder: 'days' | 'days-seated', everyNth: number = 1): Promise<Shift[]> {
  const shifts: Shift[] = [];
  for (const name of namesIn(folder, /^(\w+)\.csv$/, everyNth)) {
    const series = await loadSeries(recordingPath(folder, `${name}.csv`));
    const contextAt =
      folder === 'days' ? undefined : await readContext(recordingPath(folder, `${name}.context.csv`));
    const seated =
      contextAt &&
      Array.from({ length: series.durationS + 2 }, (_, timeS) => contextAt(timeS).isSeated ?? true);
    shifts.push({ person: `${folder}/${name}`, series, work: { fromS: 0, toS: series.durationS }, seated });
  }
  return shifts;
}

export async function loadOffice(): Promise<Shift[]> {
  const rows = readTable('office', 'segments.csv');
  const shifts: Shift[] = [];
  for (const name of new Set(rows.map((row) => row.record!))) {
    const spanOf = (stage: string): Span | undefined => {
      const row = rows.find((one) => one.record === name && one.stage === stage);
      return row && { fromS: Number(row.start_s), toS: Number(row.end_s) };
    };
    const series = await loadSeries(recordingPath('office', `${name}.csv`));
    shifts.push({
      person: `office/${name}`,
      series,
      work: spanOf('work')!,
      presentation: spanOf('presentation'),
    });
  }
  return shifts;
}

/** A person's calm minutes, and a real stressor. */
export interface Stressor extends Pick<Shift, 'person' | 'series'> {
  readonly calm: Span;
  readonly stress: Span;
}

export async function loadStressors(): Promise<Stressor[]> {
  const stressors = (await loadOffice()).flatMap(({ person, series, work, presentation }): Stressor[] =>
    presentation ? [{ person, series, calm: work, stress: presentation }] : [],
  );
  const rows = readTable('stressors', 'segments.csv');
  for (const name of new Set(rows.map((row) => row.record!))) {
    const spansOf = (stage: string): Span[] =>
      rows
        .filter((row) => row.record === name && row.stage === stage)
        .map((row) => ({ fromS: Number(row.start_s), toS: Number(row.end_s) }));
    const series = await loadSeries(recordingPath('stressors', `${name}.csv`));
    const stress = { fromS: spansOf('stress')[0]!.fromS, toS: spansOf('stress').at(-1)!.toS };
    stressors.push({ person: `stressors/${name}`, series, calm: spansOf('rest')[0]!, stress });
  }
  return stressors;
}
