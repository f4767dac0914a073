import { libraryWithout } from '../../rig/cases/library.js';
import { looped, REAL_RISE_SHARES, withPlantedStress } from '../../rig/datasets/plant.js';
import { loadDays, loadOffice, loadStressors, type Shift } from '../../rig/datasets/shifts.js';
import type { Span } from '../../src/signal/dsp/series.js';
import { median } from '../../src/signal/dsp/statistics.js';
import type { Library } from '../../src/stress/monitor/classifier/model.js';
import type { WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import { percent, printTable } from '../report.js';
import type { Minute } from './pulse-rules.js';
import { METHODS, type Replay, replayShift } from './replay-shift.js';

const WARNING = 2;
const EPISODE_S = 1200;
const LOOPED_CALM_S = 9000;

type Ordinary = Replay & { readonly shift: Shift };
/** For each method: the last minute before an episode, and then its minutes. */
type Episode = readonly Minute[][];

export async function benchShifts(cases: readonly WindowCase[]): Promise<void> {
  const [office, seated, days] = [await loadOffice(), await loadDays('days-seated'), await loadDays('days')];
  // Only the people of `days` have cases.
  const libraries = new Map(days.map(({ person }) => [person, libraryWithout(cases, person)]));
  const whole = libraryWithout(cases, '');
  const libraryFor = (person: string): Library => libraries.get(person) ?? whole;
  const ordinary = (shift: Shift, before?: Replay): Ordinary => {
    const signIn = {
      library: libraryFor(shift.person),
      baseline: before?.toStore,
      driver: before && 'named',
    };
    return { shift, ...replayShift(shift.series, signIn, shift.seated) };
  };
  const [inOffice, inDays] = [office, days].map((set) => set.map((shift) => ordinary(shift)));
  printOrdinary({
    office: inOffice!,
    'days-seated': seated.map((shift) => ordinary(shift)),
    days: inDays!,
    'days, with the stored baseline': inDays!.map((first) => ordinary(first.shift, first)),
  });
  printPresentations(inOffice!);

  const planted = (
    shifts: readonly Shift[],
    startsOf: (shift: Shift) => number[],
    riseShares: readonly number[],
    durationS: number = EPISODE_S,
  ): Episode[] =>
    shifts.flatMap((shift) =>
      startsOf(shift).flatMap((fromS) =>
        riseShares.map((riseShare) => {
          const { source, intervals } = shift.series;
          const span = { fromS, toS: fromS + durationS };
          const series = { source, intervals: withPlantedStress(intervals, span, riseShare) };
          return episodeOf(replayShift(series, { library: libraryFor(shift.person) }, shift.seated), fromS);
        }),
      ),
    );
  const intoWork = ({ work }: Shift): number[] => [60 * Math.round(work.fromS / 60 + 20)];
  const twoHours = planted(days, () => [7200], [0.25], 7200);
  printEpisodes({
    'real sizes in office': planted(office, intoWork, REAL_RISE_SHARES),
    'real sizes in days-seated': planted(seated, sittingStartsS, REAL_RISE_SHARES),
    'looped stressors': (await loadStressors()).map(({ series: { source, intervals }, calm, stress }) => {
      const parts = [
        { stretch: calm, untilS: LOOPED_CALM_S },
        { stretch: stress, untilS: LOOPED_CALM_S + EPISODE_S },
      ];
      const series = { source, intervals: looped(intervals, parts) };
      return episodeOf(replayShift(series, { library: whole }), LOOPED_CALM_S);
    }),
    '25% in office': planted(office, intoWork, [0.25]),
    '25% in days': planted(days, () => [7200, 18_000], [0.25]),
    '25% for two hours in days': twoHours,
  });
}

/** An episode planted on a walk could not be told from it, so it goes into the first 25 minutes of sitting. */
function sittingStartsS({ seated }: Shift): number[] {
  return [7200, 18_000].flatMap((earliestS) => {
    for (let fromS = earliestS; fromS + 1500 < seated!.length; fromS += 60)
      if (seated!.slice(fromS, fromS + 1500).every(Boolean)) return fromS;
    return [];
  });
}

function episodeOf({ minutes }: Replay, fromS: number): Episode {
  return minutes.map((ofMethod) => ofMethod.slice(fromS / 60 - 1));
}

function printOrdinary(sets: Record<string, readonly Ordinary[]>): void {
  const rowsOf = ([set, people]: [string, readonly Ordinary[]]): string[][] =>
    METHODS.map((method, m) => {
      const minutes = people.flatMap(({ shift, minutes }) => within(minutes[m]!, shift.work));
      const in8H = (count: number): string => ((480 * count) / minutes.length).toFixed(2);
      const onsetsOf = (level: number): boolean[] =>
        people.flatMap(({ shift, minutes }) =>
          within(onsets(minutes[m]!, level), shift.work).filter(Boolean),
        );
      const alerts = m === 0 ? people.flatMap((one) => one.alerts) : null;
      return [
        `${set} (${people.length})`,
        method,
        shareOf(minutes, ({ isJudged }) => isJudged),
        shareOf(minutes, ({ isHigh }) => isHigh),
        ...[1, 2, 3].map((level) => in8H(onsetsOf(level).length)),
        shareOf(minutes, ({ level }) => level >= WARNING),
        ...['pulse', 'sensor'].map((kind) => String(alerts?.filter((one) => one.kind === kind).length ?? '')),
      ];
    });
  printTable(
    'Ordinary shifts, nobody answering',
    [
      ...['Set', 'Method', 'Judged, %', 'High, %', 'In eight hours: notices', 'Warnings', 'Critical'],
      ...['Time under a warning, %', 'In all: pulse alerts', 'Sensor alerts'],
    ],
    Object.entries(sets).flatMap(rowsOf),
  );
}

function printPresentations(office: readonly Ordinary[]): void {
  const highIn = (stage: 'work' | 'presentation', m: number): string =>
    shareOf(
      office.flatMap(({ shift, minutes }) => (shift[stage] ? within(minutes[m]!, shift[stage]) : [])),
      ({ isHigh }) => isHigh,
    );
  printTable(
    'Share of `high` in the office, in %',
    ['Method', 'Work', 'Presentation'],
    METHODS.map((method, m) => [method, highIn('work', m), highIn('presentation', m)]),
  );
}

function printEpisodes(sets: Record<string, readonly Episode[]>): void {
  const rowsOf = ([set, episodes]: [string, readonly Episode[]]): string[][] =>
    METHODS.map((method, m) => {
      // An episode that begins under a warning is neither caught nor missed.
      const runs = episodes.map((episode) => episode[m]!).filter((run) => run[0]!.level < WARNING);
      const waitsMin = runs.map((run) => run.findIndex(({ level }) => level >= WARNING));
      const caughtMin = waitsMin.filter((waitMin) => waitMin > 0);
      return [
        set,
        method,
        `${runs.length} of ${episodes.length}`,
        ...[20, 11].map((mostMin) => shareOf(waitsMin, (waitMin) => waitMin > 0 && waitMin <= mostMin)),
        caughtMin.length > 0 ? median(caughtMin).toFixed(0) : '',
        shareOf(runs, (run) => run.at(-1)!.level >= WARNING),
      ];
    });
  printTable(
    'Episodes of stress, in %',
    [
      'Episodes',
      'Method',
      'Scored',
      'Warned within 20 min',
      'Within 11',
      'Median wait, min',
      'Stands at the end',
    ],
    Object.entries(sets).flatMap(rowsOf),
  );
}

function onsets(minutes: readonly Minute[], level: number): boolean[] {
  return minutes.map((now, i) => now.level >= level && (minutes[i - 1]?.level ?? 0) < level);
}

/** Those of the minutes that end within the span. */
function within<Item>(minutes: readonly Item[], { fromS, toS }: Span): Item[] {
  return minutes.slice(Math.floor(fromS / 60), Math.floor(toS / 60));
}

function shareOf<Item>(items: readonly Item[], test: (item: Item) => boolean): string {
  return percent(items.filter(test).length, items.length, 0);
}
