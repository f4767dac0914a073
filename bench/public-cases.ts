import type { WindowCase } from '../src/monitor/classifier.js';
import type { IntervalSeries } from '../src/monitor/feeds/seconds.js';
import { collectFeatures, summariseSeries, type WindowFeatures } from '../src/monitor/window.js';
import { DEFAULT_SETTINGS } from '../src/settings/schema.js';
import {
  type Drive,
  loadDrives,
  loadSeries,
  loadVolunteers,
  ROAD_LABELS,
  slice,
  type Volunteer,
} from './datasets/people.js';

/** The one drive with both ECG and road labels stays out of the library, so that it can test the library. */
const HELD_OUT_DRIVE = 'drive05';
const { windowS } = DEFAULT_SETTINGS.classifier;
const { learnS } = DEFAULT_SETTINGS.baseline;

export async function buildShippedCases(): Promise<WindowCase[]> {
  const cases = (await loadVolunteers()).flatMap(volunteerCases);
  for (const drive of loadDrives())
    if (drive.name !== HELD_OUT_DRIVE) cases.push(...(await driveCases(drive)));
  return cases;
}

function volunteerCases({ person, dataset, ...series }: Volunteer): WindowCase[] {
  const baseline = measure(series.baseline);
  return (['rest', 'arithmetic'] as const).flatMap((task) => {
    const features = measure(series[task]);
    if (!features || !baseline) return [];
    const label = task === 'rest' ? 'low' : 'medium';
    return {
      id: `${person}/${task}`,
      label,
      person,
      source: dataset,
      labelledBy: `task: ${task}`,
      features,
      baseline,
    };
  });
}

async function driveCases({ name, heartRatePath, stretches }: Drive): Promise<WindowCase[]> {
  const series = await loadSeries(heartRatePath, { channel: 'HR' });
  const baseline = measure(slice(series, 0, learnS))!;
  const cases: WindowCase[] = [];
  for (const { road, fromS, toS } of stretches) {
    for (let startS = Math.ceil(Math.max(fromS, learnS)); startS + windowS <= toS; startS += windowS / 2) {
      const features = measure(slice(series, startS, startS + windowS));
      if (!features) continue;
      cases.push({
        id: `drivedb/${name}/${startS}s`,
        label: ROAD_LABELS[road],
        person: `drivedb/${name}`,
        source: 'drivedb heart-rate channel, Healey and Picard 2005',
        labelledBy: `road type: ${road}`,
        features,
        baseline,
      });
    }
  }
  return cases;
}

/** Five digits keep the file small, and the same on every machine. */
function measure(series: IntervalSeries): WindowFeatures | null {
  const features = summariseSeries(series, DEFAULT_SETTINGS);
  return features && collectFeatures((name) => features[name] && Number(features[name].toPrecision(5)));
}
