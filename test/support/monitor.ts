import { StressClassifier } from '../../src/monitor/classifier.js';
import { secondsOf } from '../../src/monitor/feeds/seconds.js';
import { Monitor } from '../../src/monitor/monitor.js';
import { DEFAULT_SETTINGS } from '../../src/settings/schema.js';
import { loadCases } from '../../src/storage/case-library.js';
import { inBlocks } from './ecg.js';
import { intervalsOf, swinging } from './intervals.js';

const classifier = new StressClassifier(loadCases(), DEFAULT_SETTINGS.classifier);

export async function monitorSignal(signal, changes = {}) {
  const setup = {
    settings: DEFAULT_SETTINGS,
    source: signal.kind,
    classifier,
    storedBaseline: null,
    runId: 'run',
    ...changes,
  };
  const monitor = new Monitor(setup);
  const events = [];
  for await (const second of secondsOf(signal, setup.settings)) events.push(...monitor.step(second));
  return { monitor, events, states: events.filter((event) => event.type === 'state') };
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
