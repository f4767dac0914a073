import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { Random } from '../../src/io/simulator/random.js';
import { readShippedCases } from '../../src/io/storage/case-file.js';
import { quantile } from '../../src/signal/dsp/statistics.js';
import { StressClassifier } from '../../src/stress/monitor/classifier/classifier.js';
import { collectFeatures } from '../../src/stress/monitor/window.js';
import { printTable } from '../report.js';

const QUERY_COUNT = 300;

/** Times a whole classification, explanations included, among shipped cases that are multiplied with jitter. */
export function benchRetrieval(): void {
  const shipped = readShippedCases();
  const originals = shipped.cases.filter((known) => known.kind === 'window');
  const random = new Random(1);
  const rows = [1000, 10_000, 100_000].map((size) => {
    const cases = Array.from({ length: size }, (_, i) => {
      const known = originals[i % originals.length]!;
      const jittered = collectFeatures(
        (name) => known.features[name] && known.features[name] * Math.exp(0.03 * random.normal()),
      );
      return { ...known, id: String(i), features: jittered };
    });
    const classifier = new StressClassifier(
      { cases, learned: shipped.learned! },
      DEFAULT_SETTINGS.classifier,
    );
    const timesMs = originals.slice(0, QUERY_COUNT).map((query) => {
      const startMs = performance.now();
      classifier.classify(query);
      return performance.now() - startMs;
    });
    return [String(size), quantile(timesMs, 0.5).toFixed(2), quantile(timesMs, 0.99).toFixed(2)];
  });
  printTable('Retrieval', ['Cases', 'Median, ms', '99th percentile, ms'], rows);
}
