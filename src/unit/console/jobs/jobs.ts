import { basename, dirname, sep } from 'node:path';
import { analyze, prepare } from '../../../analysis/analyze.js';
import { readRecorded } from '../../../analysis/recorded.js';
import { buildReport, reportAsHtml } from '../../../analysis/report.js';
import { InputError } from '../../../base/input-error.js';
import { STRESS_LEVELS } from '../../../base/names.js';
import type { Report } from '../../../base/report.js';
import type { Settings } from '../../../base/settings/schema.js';
import type { ReadOptions } from '../../../io/recordings/open.js';
import { CaseStore } from '../../../io/storage/case-store.js';
import { PatternStore } from '../../../io/storage/pattern-store.js';
import { predictLeavingOut, scoreOutcomes } from '../../../stress/cbr/evaluation.js';
import { modelsWithout } from '../../../stress/monitor/classifier/evaluate.js';
import { localSimilarityFor } from '../../../stress/monitor/classifier/model.js';
import { retrievable } from '../../../stress/monitor/classifier/window-case.js';
import { summariseSeries, type WindowFeatures } from '../../../stress/monitor/window.js';
import type { ChoiceScores } from '../api.js';

interface Unit {
  readonly settings: Settings;
  readonly dataDir: string;
}

export interface Analysed {
  readonly report: Report;
  readonly html: string;
  /** Null if it holds too little to classify. */
  readonly features: WindowFeatures | null;
}

/** The work that takes too long to share a process with the monitor. */
export const JOBS = { analyse, evaluate };
export type Jobs = typeof JOBS;

async function analyse(
  { path, options, settings, dataDir }: Unit & { path: string; options: ReadOptions },
  onProgress: (share: number) => void,
): Promise<Analysed> {
  const warnings: string[] = [];
  const onWarning = (message: string): void =>
    void warnings.push(message.replaceAll(dirname(path) + sep, ''));
  const recorded = await readRecorded(
    path,
    { ...options, staysInFolder: true, onWarning, onProgress },
    settings,
  );
  const prepared = prepare(recorded, settings);
  const patterns = await new PatternStore(dataDir, onWarning).read();
  const report = buildReport({
    name: basename(path),
    prepared,
    analysis: analyze(prepared),
    patterns,
    warnings,
  });
  return {
    report,
    html: await reportAsHtml(report),
    features: recorded.heart && summariseSeries(recorded.heart, settings),
  };
}

/** Each person is scored by the others. Among one driver's own cases, each case is. */
async function evaluate({
  settings: { classifier },
  dataDir,
  driver,
}: Unit & { driver: string | undefined }): Promise<ChoiceScores> {
  const { scope, relative } = classifier;
  if (scope !== 'all' && scope !== 'driver')
    throw new InputError('This scope', `every answer is ${scope}, so there is nothing to score`);
  const { cases } = await new CaseStore(dataDir, () => {}).read();
  const scored = retrievable(cases, relative).filter(({ person }) => scope === 'all' || person === driver);
  if (scored.length < 2)
    throw new InputError('This scope', `needs two or more confirmed cases, and has ${scored.length}`);
  const protocol = scope === 'all' ? 'leave-one-person-out' : 'leave-one-case-out';
  const outcomes = predictLeavingOut(
    scored,
    protocol,
    localSimilarityFor(classifier),
    modelsWithout(cases, classifier),
  );
  const personCount = new Set(scored.map(({ person }) => person)).size;
  return { ...scoreOutcomes(outcomes, STRESS_LEVELS), caseCount: scored.length, personCount };
}
