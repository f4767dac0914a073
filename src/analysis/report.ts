import { readFile } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { stringify } from 'csv-stringify/sync';
import { captionsOf, SECTION_NAMES } from '../base/measure-names.js';
import { packageFile } from '../base/package-file.js';
import type { Analysis, DrawnBreath, Point, Report } from '../base/report.js';
import { evenlyChosen, round } from '../signal/dsp/statistics.js';
import { welch } from '../signal/dsp/welch.js';
import { HF, LF, VLF } from '../signal/hrv/frequency-domain.js';
import { areNeighbours, type CheckedInterval, isNormal } from '../signal/hrv/intervals.js';
import { soundSegments, TACHOGRAM_RATE_HZ } from '../signal/hrv/tachogram.js';
import { type KnownPattern, PatternMatcher } from '../signal/physiology/rsa/matching.js';
import { PATTERN_RATE_HZ } from '../signal/physiology/rsa/pattern.js';
import { autoregressive, type Prepared } from './analyze.js';
import { type BreathPattern, breathPatterns, classifyBreath } from './breath-patterns.js';
import { rhythmWarnings } from './rhythm.js';

const MOST_DRAWN = { intervals: 3000, artefacts: 1000, pairs: 2000, breaths: 24, temperatures: 600 };
const HIGHEST_DRAWN_HZ = 0.5;
/** Shorter holes, as an artefact leaves, do not break the line of intervals. */
const LEAST_DRAWN_GAP_S = 3;

interface ReportSource extends Pick<Report, 'name' | 'analysis' | 'warnings'> {
  readonly prepared: Prepared;
  readonly patterns: readonly KnownPattern[];
}

export function buildReport({ prepared, patterns, ...given }: ReportSource): Report {
  const { checked, tachogram, temperatureC } = prepared;
  const long =
    tachogram.ms.length >= 2 * VLF.segmentS * TACHOGRAM_RATE_HZ && soundSegments(tachogram, VLF.segmentS);
  const segments = long && long.length > 0 ? long : soundSegments(tachogram, HF.segmentS);
  const spectrumBy = (estimate: typeof welch): Point[] => {
    if (given.analysis.hrv.hf === null) return [];
    const { stepHz, density } = estimate(segments, TACHOGRAM_RATE_HZ);
    return Array.from(density.subarray(0, 1 + HIGHEST_DRAWN_HZ / stepHz), (value, i) =>
      point(i * stepHz, value),
    );
  };
  const pairs = checked.slice(1).flatMap((later, i): Point[] => {
    const earlier = checked[i]!;
    return isNormal(earlier) && isNormal(later) && areNeighbours(earlier, later)
      ? [point(earlier.ms, later.ms)]
      : [];
  });
  const breaths = breathPatterns(prepared);
  const matcher = new PatternMatcher(patterns);
  return {
    ...given,
    warnings: [...rhythmWarnings(given.analysis.rhythm), ...given.warnings],
    csv: measuresAsCsv(given.analysis),
    normal: intervalLine(checked.filter(isNormal)),
    artefacts: evenlyChosen(
      checked.filter((interval) => !isNormal(interval)),
      MOST_DRAWN.artefacts,
    ).map(({ endS, ms }) => point(endS, ms)),
    welch: spectrumBy(welch),
    autoregressive: spectrumBy(autoregressive),
    bands: Object.entries({ VLF, LF, HF }).map(([name, band]) => ({
      name,
      from: band.fromHz,
      to: band.belowHz,
    })),
    poincare: given.analysis.hrv.sd1 === null ? [] : evenlyChosen(pairs, MOST_DRAWN.pairs),
    breaths: evenlyChosen(breaths, MOST_DRAWN.breaths).map((breath) => drawnBreath(breath, matcher)),
    patternCount: breaths.length,
    temperature: temperatureC
      ? evenlyChosen([...temperatureC.values.entries()], MOST_DRAWN.temperatures).map(([i, celsius]) =>
          point(i / temperatureC.rateHz, celsius),
        )
      : [],
  };
}

/** One page that needs no script and no other file. The console's own components draw it. */
export async function reportAsHtml(report: Report): Promise<string> {
  const built = packageFile('dist/pages/report/main');
  const { renderReport } = await import(pathToFileURL(`${built}.js`).href);
  return renderReport(report, await readFile(`${built}.css`, 'utf8'));
}

function point(x: number, y: number): Point {
  return [round(x, 4), Number.isFinite(y) ? round(y, 3) : null];
}

/** A long recording is drawn by the shortest and longest of each few beats, so that no extreme is lost. */
function intervalLine(normal: readonly CheckedInterval[]): Point[] {
  const size = Math.max(2, Math.ceil((2 * normal.length) / MOST_DRAWN.intervals));
  const line: Point[] = [];
  for (let first = 0; first < normal.length; first += size) {
    const few = normal.slice(first, first + size);
    const byLength = few.toSorted((a, b) => a.ms - b.ms);
    for (const [i, one] of few.entries()) {
      const afterS = one.endS - (normal[first + i - 1]?.endS ?? one.endS);
      if (afterS > LEAST_DRAWN_GAP_S + size && line.at(-1)?.[1] !== null) line.push([one.endS, null]);
      if (one === byLength[0] || one === byLength.at(-1)) line.push(point(one.endS, one.ms));
    }
  }
  return line;
}

function drawnBreath(breath: BreathPattern, matcher: PatternMatcher): DrawnBreath {
  const { startS, exhaleAfterS, peakToValleyBpm, ranking, bpm } = classifyBreath(breath, matcher);
  const curve = bpm.map((value, i) => point(i / PATTERN_RATE_HZ, value));
  return { startS, exhaleAfterS, peakToValleyBpm, class: ranking[0]?.class ?? null, curve };
}

/** With the byte-order mark by which Excel knows UTF-8. It holds no text of the user's. */
function measuresAsCsv(analysis: Analysis): string {
  const rows = SECTION_NAMES.flatMap((section) =>
    Object.entries(captionsOf(section)).map(([measure, [caption, unit]]) => [
      `${section}.${measure}`,
      caption,
      analysis[section][measure],
      unit,
      analysis[section].reasons[measure],
    ]),
  );
  const heading = ['measure', 'caption', 'value', 'unit', 'missingBecause'];
  return stringify([heading, ...rows], { bom: true, record_delimiter: 'windows' });
}
