import type { Samples } from '../../rig/datasets/files.js';
import {
  addNoiseBursts,
  CLEAN,
  isInNoiseBurst,
  loadAnnotated,
  loadNoise,
} from '../../rig/datasets/mitbih.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { checkIntervals } from '../../src/signal/hrv/artefacts/check.js';
import { measureHrv } from '../../src/signal/hrv/hrv.js';
import {
  collectIntervals,
  type IntervalSeries,
  sliceIntervals,
} from '../../src/stress/monitor/feeds/seconds.js';
import { readWindow } from '../../src/stress/monitor/window.js';
import { percent, printTable } from '../report.js';

const SIGNAL_TO_NOISE_DB = 6;
const WINDOW_S = 120;
const TOLERANCE = 0.15;
/** Only windows that are noisy from end to end: the clean ones between them would flatter. */
const WINDOW_STARTS_S = Array.from({ length: 14 }, (_, i) => 60 + WINDOW_S * i).filter(isInNoiseBurst);

type Rmssd = number | null | undefined;

export async function benchRmssdInNoise(): Promise<void> {
  const rows: string[][] = [];
  for (const kind of ['em', 'ma'] as const) {
    const noise = await loadNoise(kind);
    const live: [Rmssd, Rmssd][] = [];
    const cut: [Rmssd, Rmssd][] = [];
    for (const record of CLEAN) {
      const clean = await loadAnnotated(record);
      const noisy = addNoiseBursts(clean, noise, SIGNAL_TO_NOISE_DB);
      const [cleanSeries, noisySeries] = [await seriesOf(clean), await seriesOf(noisy)];
      for (const fromS of WINDOW_STARTS_S) {
        live.push([asMonitored(cleanSeries, fromS), asMonitored(noisySeries, fromS)]);
        cut.push([await asAnalysed(clean, fromS), await asAnalysed(noisy, fromS)]);
      }
    }
    rows.push(row(`${kind}, live monitor`, live), row(`${kind}, each window analysed alone`, cut));
  }
  printTable(
    `RMSSD at ${SIGNAL_TO_NOISE_DB} dB`,
    ['Noise', 'Windows', 'Within 15% or withheld, %', 'Withheld, %'],
    rows,
  );
}

function seriesOf({ samples, sampleRateHz }: Samples): Promise<IntervalSeries> {
  async function* blocks(): AsyncGenerator<Float64Array> {
    yield samples;
  }
  return collectIntervals(
    { kind: 'ecg', origin: 'benchmark', sampleRateHz, blocks: blocks() },
    DEFAULT_SETTINGS,
  );
}

function asMonitored(series: IntervalSeries, fromS: number): Rmssd {
  return readWindow(
    sliceIntervals(series, { fromS, toS: fromS + WINDOW_S }).intervals,
    'ecg',
    DEFAULT_SETTINGS,
  ).features?.measureAll().rmssd;
}

/** The detector starts in the noise, with no clean signal to learn from. */
async function asAnalysed({ samples, sampleRateHz }: Samples, fromS: number): Promise<Rmssd> {
  const window = samples.subarray(fromS * sampleRateHz, (fromS + WINDOW_S) * sampleRateHz);
  const { intervals } = await seriesOf({ samples: window, sampleRateHz });
  return measureHrv(checkIntervals(intervals, DEFAULT_SETTINGS.artefacts), 'ecg').rmssd;
}

function row(name: string, pairs: readonly [clean: Rmssd, noisy: Rmssd][]): string[] {
  const known = pairs.filter(([clean]) => clean);
  const withheld = known.filter(([, noisy]) => noisy === null || noisy === undefined).length;
  const right = known.filter(([clean, noisy]) => noisy && Math.abs(noisy / clean! - 1) <= TOLERANCE).length;
  return [
    name,
    String(known.length),
    percent(right + withheld, known.length, 1),
    percent(withheld, known.length, 1),
  ];
}
