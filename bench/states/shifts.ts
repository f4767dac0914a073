import { libraryWithout } from '../../rig/cases/library.js';
import { withPlantedStress } from '../../rig/datasets/plant.js';
import { loadDays, loadOffice, type Shift } from '../../rig/datasets/shifts.js';
import { ALERT_LEVELS } from '../../src/base/names.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import type { Span } from '../../src/signal/dsp/series.js';
import { mean, sum } from '../../src/signal/dsp/statistics.js';
import type { DriverBaseline } from '../../src/stress/monitor/baseline/driver-baseline.js';
import { Cab } from '../../src/stress/monitor/cab.js';
import type { Library } from '../../src/stress/monitor/classifier/model.js';
import type { WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import { IntervalFeed } from '../../src/stress/monitor/feeds/interval-feed.js';
import { percent, printTable } from '../report.js';
import { type Minute, medianRule } from './pulse-rules.js';

const METHODS = ['cabpulse', 'pulse rule, 10 min', 'pulse rule, 13 min'];
const WARNING = 2;
/** Time at work has its own alert, which would light the same lamp. */
const SETTINGS = { ...DEFAULT_SETTINGS, breaks: { ...DEFAULT_SETTINGS.breaks, dueAfterS: Infinity } };

/** The minutes of each method. */
type Run = readonly Minute[][];

interface Scored {
  readonly shift: Shift;
  readonly ordinary: Run;
  /** Each ends with its episode. */
  readonly planted: readonly Run[];
  readonly plantedLong: readonly Run[];
  readonly sensorAlertCount: number;
}

export async function benchShifts(cases: readonly WindowCase[]): Promise<void> {
  const libraryFor = ({ person }: Shift): Library => libraryWithout(cases, person);
  const score = (
    shift: Shift,
    startsS: number[],
    longStartsS: number[] = [],
  ): Scored & { stored: DriverBaseline | null } => {
    const library = libraryFor(shift);
    const plant =
      (durationS: number) =>
      (fromS: number): Run =>
        replay(shift, library, { episode: { fromS, toS: fromS + durationS } }).run;
    const { run, ...rest } = replay(shift, library, {});
    return {
      shift,
      ordinary: run,
      planted: startsS.map(plant(1200)),
      plantedLong: longStartsS.map(plant(7200)),
      ...rest,
    };
  };
  const office = (await loadOffice()).map((shift) => score(shift, [shift.work.fromS + 1200]));
  const seated = (await loadDays('days-seated')).map((shift) =>
    score(
      shift,
      [7200, 14_400].flatMap((fromS) => seatedStartS(shift, fromS)),
    ),
  );
  const days = (await loadDays('days')).map((shift) => score(shift, [7200, 14_400], [7200]));
  const daysAgain = days.map(({ shift, stored }) => {
    const { run, sensorAlertCount } = replay(shift, libraryFor(shift), { stored });
    return { shift, ordinary: run, planted: [], plantedLong: [], sensorAlertCount };
  });

  printTable(
    'Whole shifts, nobody answering. Alerts in eight hours; the rest in %',
    [
      'Set',
      'Method',
      'Judged',
      'High',
      'Irregular',
      'Notices',
      'Warnings',
      'Critical',
      'Planted: noticed',
      'Warned',
      'Two hours: still warned',
    ],
    [
      ...rowsOf(`office (${office.length})`, office),
      ...rowsOf(`days-seated (${seated.length})`, seated),
      ...rowsOf(`days (${days.length})`, days),
      rowsOf('days, with the stored baseline', daysAgain)[0]!,
    ],
  );
  printTable(
    'Share of `high` in the office',
    ['Method', 'Work', 'Presentation'],
    METHODS.slice(0, 2).map((method, m) => [
      method,
      ...(['work', 'presentation'] as const).map((stage) =>
        shareOf(
          office.flatMap(({ shift, ordinary }) => (shift[stage] ? within(ordinary[m]!, shift[stage]) : [])),
          ({ isHigh }) => isHigh,
        ),
      ),
    ]),
  );
  console.log(
    `\nSensor alerts a shift in days-seated: ${mean(seated.map((one) => one.sensorAlertCount)).toFixed(1)}`,
  );
}

/** An episode planted on a walk could not be told from it, so it goes ten minutes into the next long sitting. */
function seatedStartS({ seated }: Shift, earliestS: number): number[] {
  for (let fromS = earliestS; fromS + 1500 < seated!.length; fromS += 60)
    if (seated!.slice(fromS - 600, fromS + 1500).every(Boolean)) return [fromS];
  return [];
}

function replay(
  { series, seated }: Shift,
  library: Library,
  { episode, stored = null }: { episode?: Span; stored?: DriverBaseline | null },
): { run: Run; stored: DriverBaseline | null; sensorAlertCount: number } {
  const signIn = { library, baseline: stored, driver: stored ? 'named' : undefined };
  const cab = new Cab({ settings: SETTINGS, source: series.source, alertIdPrefix: 'bench', signIn });
  let toStore: DriverBaseline | null = null;
  const intervals = episode ? withPlantedStress(series.intervals, episode) : series.intervals;
  const ours: Minute[] = [];
  const pulses: { bpm: number; hasWalked: boolean }[] = [];
  let [bpms, sensorAlertCount]: [number[], number] = [[], 0];
  for (const second of new IntervalFeed().push(intervals)) {
    const { timeS } = second;
    const { events, snapshot, toSave } = cab.step({
      second: { ...second, context: { isSeated: seated?.[timeS] } },
    });
    toStore = toSave.baseline;
    for (const event of events) {
      if (event.type === 'state' && event.heartRateBpm) bpms.push(event.heartRateBpm);
      if (event.type === 'alert' && event.kind === 'sensor') sensorAlertCount++;
    }
    if (timeS % 60 !== 0) continue;
    const { state, cause } = snapshot.verdict;
    const level = 1 + ALERT_LEVELS.indexOf(snapshot.display.alert!);
    ours.push({
      isJudged: state !== 'unknown',
      isHigh: state === 'high',
      isIrregular: cause === 'irregular-rhythm',
      level,
    });
    pulses.push({ bpm: mean(bpms), hasWalked: seated?.slice(timeS - 60, timeS).includes(false) ?? false });
    bpms = [];
  }
  const run = [ours, medianRule(pulses, 10), medianRule(pulses, 13)];
  return { run, stored: toStore, sensorAlertCount };
}

function rowsOf(set: string, people: readonly Scored[]): string[][] {
  return METHODS.map((method, m) => {
    const minutes = people.flatMap(({ shift, ordinary }) => within(ordinary[m]!, shift.work));
    const onsetsIn8H = (level: number): string => {
      const counts = people.map(({ shift, ordinary }) => {
        const onsets = ordinary[m]!.map(
          (now, i, all) => now.level >= level && (all[i - 1]?.level ?? 0) < level,
        );
        return within(onsets, shift.work).filter(Boolean).length;
      });
      return ((480 * sum(counts)) / minutes.length).toFixed(2);
    };
    const standing = (runs: 'planted' | 'plantedLong', level: number, lastMin: number): string =>
      shareOf(
        people.flatMap((one) => one[runs]),
        (run) => run[m]!.slice(-lastMin).some((now) => now.level >= level),
      );
    return [
      set,
      method,
      shareOf(minutes, ({ isJudged }) => isJudged),
      shareOf(minutes, ({ isHigh }) => isHigh),
      shareOf(minutes, ({ isIrregular }) => isIrregular === true, 1),
      ...[1, 2, 3].map(onsetsIn8H),
      standing('planted', 1, 10),
      standing('planted', WARNING, 10),
      standing('plantedLong', WARNING, 1),
    ];
  });
}

/** Those of the minutes that end within the span. */
function within<Item>(minutes: readonly Item[], { fromS, toS }: Span): Item[] {
  return minutes.slice(Math.floor(fromS / 60), Math.floor(toS / 60));
}

function shareOf<Item>(items: readonly Item[], test: (item: Item) => boolean, digits: number = 0): string {
  return percent(items.filter(test).length, items.length, digits);
}
