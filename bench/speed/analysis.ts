import { analyze, prepare } from '../../src/analysis/analyze.js';
import { readHeart } from '../../src/analysis/recorded.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { simulateEcg } from '../../src/io/simulator/ecg.js';
import { Random } from '../../src/io/simulator/random.js';
import { DEMO_DRIVER } from '../../src/io/simulator/shift.js';
import { multiscaleEntropy } from '../../src/signal/physiology/multiscale.js';
import { printTable } from '../report.js';

export async function benchAnalysis(): Promise<void> {
  const random = new Random(1);
  const channels = (valueAt: (i: number) => number): Float64Array[] =>
    Array.from({ length: 5 }, () => Float64Array.from({ length: 3600 }, (_, i) => valueAt(i)));
  const shift = [...simulateEcg(DEMO_DRIVER)];
  const analyseHours = async (hours: number): Promise<unknown> => {
    async function* blocks(): AsyncGenerator<Float64Array> {
      for (let second = 0; second < 3600 * hours; second++) yield shift[second % shift.length]!;
    }
    const heart = await readHeart(
      { kind: 'ecg', origin: 'bench', sampleRateHz: DEMO_DRIVER.sampleRateHz, blocks: blocks() },
      DEFAULT_SETTINGS,
    );
    return analyze(
      prepare(
        { ...heart, durationS: 3600 * hours, breathing: null, temperatureC: null, skinConductance: null },
        DEFAULT_SETTINGS,
      ),
    );
  };
  const jobs: Record<string, () => unknown> = {
    'Entropy of 5 x 3,600 points at ten scales, white noise': () =>
      multiscaleEntropy(channels(() => random.normal())),
    'The same, five nearly equal slow curves': () =>
      multiscaleEntropy(channels((i) => Math.sin(i / 200) + 0.01 * random.normal())),
    'All analyses of 1 hour of ECG': () => analyseHours(1),
    'Of 24 hours': () => analyseHours(24),
  };
  const rows: string[][] = [];
  for (const [name, job] of Object.entries(jobs)) {
    const startMs = performance.now();
    await job();
    rows.push([name, ((performance.now() - startMs) / 1000).toFixed(2)]);
  }
  printTable('Analyses of simulated signals', ['Job', 'Seconds'], rows);
}
