import { existsSync } from 'node:fs';
import { libraryWithout } from '../../rig/cases/library.js';
import { recordingPath } from '../../rig/datasets/files.js';
import {
  type Drive,
  loadDrives,
  ROAD_LABELS,
  type Stretch,
  scoredStretchAt,
} from '../../rig/datasets/people.js';
import { STRESS_LEVELS, type StressLevel } from '../../src/base/names.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { openBelt } from '../../src/io/recordings/belt.js';
import { openHeartSignal } from '../../src/io/recordings/open.js';
import { type Outcome, scoreOutcomes } from '../../src/stress/cbr/evaluation.js';
import { StressClassifier } from '../../src/stress/monitor/classifier/classifier.js';
import type { Library } from '../../src/stress/monitor/classifier/model.js';
import type { WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import { withBelt } from '../../src/stress/monitor/feeds/belt.js';
import { secondsOf } from '../../src/stress/monitor/feeds/seconds.js';
import { Monitor } from '../../src/stress/monitor/monitor.js';
import { percent, printTable } from '../report.js';

const LONG_STRETCH_S = 600;

interface Replay {
  readonly outcomes: Outcome<StressLevel>[];
  /** Audible stress alerts that began in scored minutes of rest or highway. */
  readonly falseAlarmCount: number;
  readonly longCityCount: number;
  readonly flaggedCityCount: number;
}

export async function benchDrives(cases: readonly WindowCase[]): Promise<void> {
  const rows: string[][] = [];
  const [replays, withBelts]: [Replay[], Replay[]] = [[], []];
  for (const drive of loadDrives()) {
    const library = libraryWithout(cases, `drivedb/${drive.name}`);
    replays.push(await replay(drive, library, false));
    withBelts.push(await replay(drive, library, true));
    rows.push(row(drive.name, replays.slice(-1)), row('with its belt', withBelts.slice(-1)));
  }
  printTable(
    'The drives through the live monitor, each without its own cases',
    [
      'Drive',
      'Balanced accuracy',
      'Rest low',
      'Highway medium',
      'City high',
      'Unknown',
      'False alarms',
      'Long city stretches flagged',
    ],
    [...rows, row('All', replays), row('with their belts', withBelts)],
  );
}

async function replay(drive: Drive, library: Library, wearsBelt: boolean): Promise<Replay> {
  const ecgPath = recordingPath('drivedb', `${drive.name}.hea`);
  const signal = await (existsSync(ecgPath)
    ? openHeartSignal(ecgPath)
    : openHeartSignal(drive.heartRatePath, { channel: 'HR' }));
  const belt = wearsBelt ? await openBelt(existsSync(ecgPath) ? ecgPath : drive.heartRatePath) : undefined;
  const settings = DEFAULT_SETTINGS;
  const classifier = new StressClassifier(library, settings.classifier);
  const monitor = new Monitor({
    settings,
    source: signal.kind,
    classifier,
    storedBaseline: null,
    workedS: 0,
    runId: 'bench',
  });
  const longCities = drive.stretches.filter(
    ({ road, fromS, toS }) => road === 'city' && toS - fromS > LONG_STRETCH_S,
  );
  const flagged = new Set<Stretch>();
  const outcomes: Outcome<StressLevel>[] = [];
  let falseAlarmCount = 0;
  for await (const second of withBelt(secondsOf(signal, settings), belt)) {
    const road = scoredStretchAt(drive, second.timeS)?.road;
    for (const event of monitor.step(second)) {
      // With the lead off, unknown is the right answer and no level is. Any other unknown counts as wrong.
      if (event.type === 'state' && road && !monitor.observer.sensor.lostTo) {
        outcomes.push({
          person: drive.name,
          actual: ROAD_LABELS[road],
          predicted: event.state === 'unknown' ? null : event.state,
        });
      } else if (event.type === 'alert' && event.kind === 'stress') {
        if (event.level !== 'notice' && road && road !== 'city') falseAlarmCount++;
        for (const city of longCities)
          if (event.timeS >= city.fromS && event.timeS <= city.toS) flagged.add(city);
      }
    }
  }
  return { outcomes, falseAlarmCount, longCityCount: longCities.length, flaggedCityCount: flagged.size };
}

function row(name: string, replays: readonly Replay[]): string[] {
  const outcomes = replays.flatMap((one) => one.outcomes);
  const total = (key: Exclude<keyof Replay, 'outcomes'>): number =>
    replays.reduce((count, one) => count + one[key], 0);
  const { balancedAccuracy, sensitivity } = scoreOutcomes(outcomes, STRESS_LEVELS);
  return [
    name,
    percent(balancedAccuracy, 1, 1),
    ...STRESS_LEVELS.map((level) => percent(sensitivity[level]!, 1, 0)),
    percent(outcomes.filter(({ predicted }) => predicted === null).length, outcomes.length, 1),
    String(total('falseAlarmCount')),
    `${total('flaggedCityCount')} of ${total('longCityCount')}`,
  ];
}
