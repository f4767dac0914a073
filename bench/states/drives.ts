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
import { type AlertLevel, STRESS_LEVELS, type StressLevel } from '../../src/base/names.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { beltOf } from '../../src/io/recordings/belt.js';
import { openHeartSignal, openRecording } from '../../src/io/recordings/open.js';
import { sum } from '../../src/signal/dsp/statistics.js';
import { type Outcome, scoreOutcomes } from '../../src/stress/cbr/evaluation.js';
import { Cab } from '../../src/stress/monitor/cab.js';
import type { Library } from '../../src/stress/monitor/classifier/model.js';
import type { WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import { withBelt } from '../../src/stress/monitor/feeds/belt.js';
import { secondsOf } from '../../src/stress/monitor/feeds/seconds.js';
import { percent, printTable } from '../report.js';
import { thresholdsFrom } from './pulse-rules.js';

const LONG_STRETCH_S = 600;

interface Replay {
  readonly outcomes: Outcome<StressLevel>[];
  readonly byThresholds: Outcome<StressLevel>[];
  /** A false one began in scored minutes of rest or highway. `city` is the long stretch in which it began. */
  readonly alerts: readonly { level: AlertLevel; isFalse: boolean; city?: Stretch }[];
  readonly longCityCount: number;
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
      'Thresholds on the pulse',
      'In rest or highway: notices',
      'Warnings',
      'Long city stretches: noticed',
      'Warned',
    ],
    [...rows, row('All', replays), row('with their belts', withBelts)],
  );
}

async function replay(drive: Drive, library: Library, wearsBelt: boolean): Promise<Replay> {
  const ecgPath = recordingPath('drivedb', `${drive.name}.hea`);
  const signal = await (existsSync(ecgPath)
    ? openHeartSignal(ecgPath)
    : openHeartSignal(drive.heartRatePath, { channel: 'HR' }));
  const belt = wearsBelt
    ? beltOf(await openRecording(existsSync(ecgPath) ? ecgPath : drive.heartRatePath))
    : undefined;
  const settings = DEFAULT_SETTINGS;
  const cab = new Cab({ settings, source: signal.kind, alertIdPrefix: 'bench', signIn: { library } });
  const longCities = drive.stretches.filter(
    ({ road, fromS, toS }) => road === 'city' && toS - fromS > LONG_STRETCH_S,
  );
  const thresholds = thresholdsFrom(library.cases.filter(({ person }) => person.startsWith('drivedb/')));
  const alerts: Replay['alerts'][number][] = [];
  const byThresholds: Outcome<StressLevel>[] = [];
  const outcomes: Outcome<StressLevel>[] = [];
  for await (const second of withBelt(secondsOf(signal, settings), belt)) {
    const road = scoredStretchAt(drive, second.timeS)?.road;
    const { events, snapshot } = cab.step({ second });
    for (const event of events) {
      // With the lead off, unknown is the right answer and no level is. Any other unknown counts as wrong.
      if (event.type === 'state' && road && !snapshot.sensorLostTo) {
        const scored = { person: drive.name, actual: ROAD_LABELS[road] };
        outcomes.push({ ...scored, predicted: event.state === 'unknown' ? null : event.state });
        byThresholds.push({ ...scored, predicted: snapshot.window && thresholds(snapshot.window.quick) });
      } else if (event.type === 'alert' && event.kind === 'stress') {
        const city = longCities.find(({ fromS, toS }) => event.timeS >= fromS && event.timeS <= toS);
        alerts.push({ level: event.level, isFalse: road !== undefined && road !== 'city', city });
      }
    }
  }
  return { outcomes, byThresholds, alerts, longCityCount: longCities.length };
}

function row(name: string, replays: readonly Replay[]): string[] {
  const outcomes = replays.flatMap((one) => one.outcomes);
  const alerts = replays.flatMap((one) => one.alerts);
  const byLevel = ['notice', 'warning'].map((level) => alerts.filter((alert) => alert.level === level));
  const cityCount = sum(replays.map((one) => one.longCityCount));
  const { balancedAccuracy, sensitivity } = scoreOutcomes(outcomes, STRESS_LEVELS);
  return [
    name,
    percent(balancedAccuracy, 1, 1),
    ...STRESS_LEVELS.map((level) => percent(sensitivity[level]!, 1, 0)),
    percent(outcomes.filter(({ predicted }) => predicted === null).length, outcomes.length, 1),
    percent(
      scoreOutcomes(
        replays.flatMap((one) => one.byThresholds),
        STRESS_LEVELS,
      ).balancedAccuracy,
      1,
      1,
    ),
    ...byLevel.map((raised) => String(raised.filter(({ isFalse }) => isFalse).length)),
    ...byLevel.map((raised) => `${new Set(raised.flatMap(({ city }) => city ?? [])).size} of ${cityCount}`),
  ];
}
