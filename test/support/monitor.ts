import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { readShippedCases } from '../../src/io/storage/case-file.js';
import { StressClassifier } from '../../src/stress/monitor/classifier/classifier.js';
import { secondsOf } from '../../src/stress/monitor/feeds/seconds.js';
import { Monitor } from '../../src/stress/monitor/monitor.js';
import { inBlocks } from './ecg.js';
import { intervalsOf, swinging } from './intervals.js';
import { scratchFile } from './scratch.js';

const classifier = new StressClassifier(readShippedCases(), DEFAULT_SETTINGS.classifier);

export async function monitorSignal(signal, storedBaseline = null) {
  const settings = DEFAULT_SETTINGS;
  const monitor = new Monitor({
    settings,
    source: signal.kind,
    classifier,
    storedBaseline,
    workedS: 0,
    runId: 'run',
  });
  const events = [];
  for await (const second of secondsOf(signal, settings)) events.push(...monitor.step(second));
  const states = events.filter((event) => event.type === 'state');
  return { events, states, baseline: monitor.observer.baseline.current };
}

/** Interval lengths for a list of [minutes, bpm]. Variability shrinks as the pulse rises; 0 bpm is a gap. */
export const pulse = (...parts: [number, number][]) =>
  parts.flatMap(([minutes, bpm]) => {
    const scale = (65 / bpm) ** 2;
    return bpm === 0
      ? [-60_000 * minutes]
      : swinging(60 * minutes, 60_000 / bpm, [
          { hz: 0.1, ms: 30 * scale },
          { hz: 0.25, ms: 25 * scale },
        ]);
  });

export const intervalSignal = (lengthsMs: number[], blockSizes = [500]) => ({
  kind: 'intervals',
  origin: 'test',
  blocks: inBlocks(intervalsOf(lengthsMs), blockSizes),
});

export const pulseFile = (...parts: [number, number][]) =>
  scratchFile(
    'pulse.csv',
    `time (s),RR (ms)\n${intervalsOf(pulse(...parts))
      .map(({ endS, ms }) => `${endS.toFixed(3)},${ms.toFixed(1)}\n`)
      .join('')}`,
  );
