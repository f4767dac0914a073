import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { beltOf } from '../../src/io/recordings/belt.js';
import { openHeartSignal, openRecording } from '../../src/io/recordings/open.js';
import { riseOf } from '../../src/stress/monitor/baseline/rise.js';
import { type Library, learnFrom } from '../../src/stress/monitor/classifier/model.js';
import type { WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import { withBelt } from '../../src/stress/monitor/feeds/belt.js';
import { IntervalFeed } from '../../src/stress/monitor/feeds/interval-feed.js';
import { secondsOf } from '../../src/stress/monitor/feeds/seconds.js';
import { Observer, type WindowWithBaseline } from '../../src/stress/monitor/observer.js';
import { POLICY } from '../../src/stress/monitor/policy-table.js';
import { summariseSeries } from '../../src/stress/monitor/window.js';
import {
  type Drive,
  loadDrives,
  loadVolunteers,
  ROAD_LABELS,
  scoredStretchAt,
  type Volunteer,
} from '../datasets/people.js';
import { loadDays, type Shift } from '../datasets/shifts.js';

/** The one drive with both ECG and road labels stays out of the shipped library, so that it can test it. */
export const HELD_OUT_PERSON = 'drivedb/drive05';
/** Each class has the same total vote, and the highway shares its class with the days. So it gives more cases. */
const DRIVE_CASE_EVERY_S = { rest: 60, highway: 20, city: 60 };
const DAY_CASE_EVERY_S = 1200;

export async function buildPublicCases(everyNthDay: number = 1): Promise<WindowCase[]> {
  const cases = (await loadVolunteers()).flatMap(volunteerCases);
  for (const drive of loadDrives()) cases.push(...(await driveCases(drive)));
  for (const day of await loadDays('days', everyNthDay)) cases.push(...dayCases(day));
  return cases;
}

/** A library in whose cases, weights and k this person takes no part. */
export function libraryWithout(all: readonly WindowCase[], person: string): Library {
  const cases = all.filter((known) => known.person !== person);
  return { cases, learned: learnFrom(cases, DEFAULT_SETTINGS.classifier)! };
}

function volunteerCases({ person, dataset, ...series }: Volunteer): WindowCase[] {
  const rest = summariseSeries(series.baseline, DEFAULT_SETTINGS);
  return (['rest', 'arithmetic'] as const).flatMap((task) => {
    const features = summariseSeries(series[task], DEFAULT_SETTINGS);
    if (!features || !rest) return [];
    const about = { id: `${person}/${task}`, person, source: dataset, labelledBy: `task: ${task}` };
    return asCase({ ...about, label: task === 'rest' ? 'low' : 'high' }, { features, baseline: { rest } });
  });
}

/** Each case is a window just as the live monitor saw it, with the baseline that it had by then. */
async function driveCases(drive: Drive): Promise<WindowCase[]> {
  const signal = await openHeartSignal(drive.heartRatePath, { channel: 'HR' });
  const observer = new Observer(DEFAULT_SETTINGS, signal.kind, null);
  const person = `drivedb/${drive.name}`;
  const source = 'drivedb heart rate and belt, Healey and Picard 2005';
  const cases: WindowCase[] = [];
  for await (const second of withBelt(
    secondsOf(signal, DEFAULT_SETTINGS),
    beltOf(await openRecording(drive.heartRatePath)),
  )) {
    const window = observer.step(second)?.window;
    const road = scoredStretchAt(drive, second.timeS)?.road;
    if (!window || !road || second.timeS % DRIVE_CASE_EVERY_S[road] !== 0) continue;
    const about = { id: `${person}/${second.timeS}s`, person, source, labelledBy: `road type: ${road}` };
    cases.push(asCase({ ...about, label: ROAD_LABELS[road] }, window.whole()));
  }
  return cases;
}

/**
 * Whole days show what 80 minutes of driving cannot: a pulse well above rest that is still ordinary. They have no labels,
 * and what is beyond the person's work level may be effort or stress. So the cases are the busy minutes just below it.
 */
function dayCases({ person, series }: Shift): WindowCase[] {
  const observer = new Observer(DEFAULT_SETTINGS, series.source, null);
  const source = 'MIT-BIH Normal Sinus Rhythm databases';
  const labelledBy = "rule: a busy minute within the person's ordinary day";
  return [...new IntervalFeed().push(series.intervals)].flatMap((second) => {
    const window = observer.step(second)?.window;
    if (!window || second.timeS % DAY_CASE_EVERY_S !== 0) return [];
    const whole = window.whole();
    const { features, baseline } = whole;
    const belowWork = -riseOf(features.meanNN, baseline.workMeanNN!);
    if (belowWork < 0 || belowWork > POLICY.smallRise) return [];
    return asCase({ id: `${person}/${second.timeS}s`, person, source, labelledBy, label: 'medium' }, whole);
  });
}

function asCase(
  about: Pick<WindowCase, 'id' | 'person' | 'source' | 'labelledBy' | 'label'>,
  window: WindowWithBaseline,
): WindowCase {
  // Five digits keep the file small, and the same on every machine.
  const rounded: WindowWithBaseline = JSON.parse(JSON.stringify(window), (_, value) =>
    typeof value === 'number' ? Number(value.toPrecision(5)) : value,
  );
  return { kind: 'window', status: 'confirmed', ...about, ...rounded };
}
