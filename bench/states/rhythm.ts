import { libraryWithout } from '../../rig/cases/library.js';
import { loadSeries, namesIn, readTable, recordingPath } from '../../rig/datasets/files.js';
import { analyze, prepare } from '../../src/analysis/analyze.js';
import { readRecorded } from '../../src/analysis/recorded.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { Cab } from '../../src/stress/monitor/cab.js';
import type { WindowCase } from '../../src/stress/monitor/classifier/window-case.js';
import { IntervalFeed } from '../../src/stress/monitor/feeds/interval-feed.js';
import { percent, printTable } from '../report.js';
import { SETTINGS } from './replay-shift.js';

const AFTER_ONSET_S = 120;
const LABELS = { N: 'normal', A: 'fibrillation', O: 'other rhythm', '~': 'too noisy' };

export async function benchRhythm(cases: readonly WindowCase[]): Promise<void> {
  await benchFibrillation(cases);
  await benchHandEcg();
}

async function benchFibrillation(cases: readonly WindowCase[]): Promise<void> {
  // Pulse alerts have sounds of their own, and their own benchmark.
  const settings = {
    ...SETTINGS,
    pulse: { ...SETTINGS.pulse, warningAfterS: Infinity, criticalAfterS: Infinity },
  };
  const signIn = { library: libraryWithout(cases, 'afdb') };
  const marks = readTable('afdb', 'rhythm.csv');
  const totals = new Map<string, { seconds: number; irregularS: number; sounds: number }>();
  for (const record of namesIn('afdb', /^(\d+)\.csv$/)) {
    const { intervals, source } = await loadSeries(recordingPath('afdb', `${record}.csv`));
    const cab = new Cab({ settings, source, alertIdPrefix: record, signIn });
    const own = marks.filter((mark) => mark.record === record);
    for (const second of new IntervalFeed().push(intervals)) {
      const { sound, snapshot } = cab.step({ second });
      const mark = own.find(({ end_s }) => second.timeS <= Number(end_s));
      if (!mark) continue;
      const total = totals.get(mark.rhythm!) ?? { seconds: 0, irregularS: 0, sounds: 0 };
      totals.set(mark.rhythm!, total);
      if (sound) total.sounds++;
      if (second.timeS < Number(mark.start_s) + AFTER_ONSET_S) continue;
      total.seconds++;
      if (snapshot.verdict.cause === 'irregular-rhythm') total.irregularS++;
    }
  }
  printTable(
    'afdb through the monitor',
    ['Marked rhythm', 'Hours, from two minutes after onset', 'Called irregular, %', 'Stress sounds'],
    [...totals].map(([rhythm, { seconds, irregularS, sounds }]) => [
      rhythm,
      (seconds / 3600).toFixed(1),
      percent(irregularS, seconds, 1),
      String(sounds),
    ]),
  );
}

async function benchHandEcg(): Promise<void> {
  const results: { label: string; verdict: string | null; hasHrv: boolean }[] = [];
  for (const { record, label } of readTable('hand-ecg', 'labels.csv')) {
    const recorded = await readRecorded(recordingPath('hand-ecg', `${record}.hea`), {}, DEFAULT_SETTINGS);
    const { rhythm, hrv } = analyze(prepare(recorded, DEFAULT_SETTINGS));
    const isNoisy = rhythm.verdict === 'regular' && hrv.reasons.rmssd?.startsWith('too noisy');
    results.push({
      label: label!,
      verdict: isNoisy ? 'too-noisy' : rhythm.verdict,
      hasHrv: hrv.sdnn !== null,
    });
  }
  printTable(
    'hand-ecg through `analyze`, in %',
    ['Label', 'Regular', 'Irregular', 'Too noisy', 'Too short', 'Yields any HRV'],
    Object.entries(LABELS).map(([label, words]) => {
      const own = results.filter((result) => result.label === label);
      const counts = ['regular', 'irregular', 'too-noisy', null].map(
        (verdict) => own.filter((result) => result.verdict === verdict).length,
      );
      return [
        words,
        ...[...counts, own.filter(({ hasHrv }) => hasHrv).length].map((count) =>
          percent(count, own.length, 0),
        ),
      ];
    }),
  );
}
