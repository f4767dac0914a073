import {
  type AnnotatedEcg,
  addNoise,
  CLEAN,
  DS1,
  loadAnnotated,
  loadNoise,
  NSTDB,
  PACED,
} from '../../rig/datasets/mitbih.js';
import {
  type Counts,
  detect,
  f1Percent,
  gross,
  type Score,
  score,
  scoreAsEc57,
} from '../../rig/scores/beats.js';
import { DETECTORS } from '../../src/base/settings/schema.js';
import { median } from '../../src/signal/dsp/statistics.js';
import { percent, printTable } from '../report.js';

/** Measured elsewhere with the same scoring, each peer being given the whole record at once. */
const PEERS = [
  ['sleepecg', '', '98.62', '5.2', '90.06'],
  ['NeuroKit2, default', '', '98.62', '3.1', '90.26'],
  ['NeuroKit2, Pan-Tompkins', '', '98.67', '27.6', '89.20'],
  ['wfdb XQRS', '99.26', '98.65', '3.9', '90.74'],
];
const MIXED_NOISE_QRS_HEIGHTS = 0.3;

type Scored = { readonly name: string } & Record<(typeof DETECTORS)[number], { whole: Score; ec57: Score }>;

export async function benchBeatAccuracy(): Promise<void> {
  const load = (records: string[], channel: number = 0): Promise<AnnotatedEcg[]> =>
    Promise.all(records.map((record) => loadAnnotated(record, channel)));
  const ds1 = (await load(DS1)).map(scoreRecord);
  const nstdb = (await load(NSTDB)).map(scoreRecord);
  const clean = await load(CLEAN);
  const sets: [string, Scored[]][] = [
    ['DS1', ds1],
    ['NSTDB', nstdb],
    ['Paced records', (await load(PACED)).map(scoreRecord)],
    ['DS1, second channel', (await load(DS1, 1)).map(scoreRecord)],
  ];
  for (const kind of ['em', 'ma'] as const) {
    const noise = await loadNoise(kind);
    sets.push([
      `Clean records with ${kind} noise`,
      clean.map((ecg) => scoreRecord(addNoise(ecg, noise, MIXED_NOISE_QRS_HEIGHTS))),
    ]);
  }

  const header = [
    'F1',
    'F1, fixed',
    'Missed',
    'False',
    'Trusted that are real',
    'Real that are trusted',
    'Within 1 s',
    'Jitter, ms',
  ];
  for (const [title, records] of sets) {
    printTable(
      `${title}, whole records`,
      ['Record', ...header],
      records.map((record) => row(record.name, [record])),
    );
  }
  printTable(
    'Gross, whole records',
    ['Set', ...header],
    sets.map(([title, records]) => row(title, records)),
  );
  printTable(
    'Beside the peers',
    ['Detector', 'DS1 F1, EC57', 'DS1 F1, whole', 'Jitter, ms', 'NSTDB F1'],
    [
      ...DETECTORS.map((detector) => [
        `cabpulse, ${detector}`,
        f1(ds1.map((record) => record[detector].ec57)),
        f1(ds1.map((record) => record[detector].whole)),
        median(ds1.map((record) => record[detector].whole.jitterMs)).toFixed(1),
        f1(nstdb.map((record) => record[detector].whole)),
      ]),
      ...PEERS,
    ],
  );
}

function scoreRecord(ecg: AnnotatedEcg): Scored {
  const scoreWith = (detector: (typeof DETECTORS)[number]): Scored['fixed'] => {
    const beats = detect(ecg, detector);
    return { whole: score(beats, ecg.beatsS), ec57: scoreAsEc57(beats, ecg) };
  };
  return { name: ecg.name, adaptive: scoreWith('adaptive'), fixed: scoreWith('fixed') };
}

function row(name: string, records: readonly Scored[]): string[] {
  const scores = records.map((record) => record.adaptive.whole);
  const total = gross(scores);
  return [
    name,
    f1(scores),
    f1(records.map((record) => record.fixed.whole)),
    String(total.real - total.matched),
    String(total.found - total.matched),
    percent(total.trustedAndMatched, total.trusted),
    percent(total.trustedAndMatched, total.real, 1),
    percent(total.announcedWithin1S, total.found),
    median(scores.map((one) => one.jitterMs)).toFixed(1),
  ];
}

function f1(scores: readonly Counts[]): string {
  return f1Percent(gross(scores)).toFixed(2);
}
