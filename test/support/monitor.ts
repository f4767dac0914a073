import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { readShippedCases } from '../../src/io/storage/case-file.js';
import { StressClassifier } from '../../src/stress/monitor/classifier/classifier.js';
import { withContext } from '../../src/stress/monitor/feeds/context.js';
import { secondsOf } from '../../src/stress/monitor/feeds/seconds.js';
import { Monitor } from '../../src/stress/monitor/monitor.js';
import { inBlocks } from './ecg.js';
import { intervalsOf, swinging } from './intervals.js';
import { scratchFile } from './scratch.js';

const classifier = new StressClassifier(readShippedCases(), DEFAULT_SETTINGS.classifier);

export async function monitorSignal(signal, storedBaseline = null, { contextAt, library, isUnnamed } = {}) {
  const settings = DEFAULT_SETTINGS;
  const monitor = new Monitor({
    settings,
    source: signal.kind,
    classifier: library ? new StressClassifier(library, settings.classifier, 'ada') : classifier,
    storedBaseline,
    isUnnamed,
    workedS: 0,
    runId: 'run',
  });
  const events = [];
  for await (const second of withContext(secondsOf(signal, settings), contextAt))
    events.push(...monitor.step(second));
  const states = events.filter((event) => event.type === 'state');
  return { events, states, baseline: monitor.observer.baseline.toStore ?? storedBaseline, monitor };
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

/** Plays [minutes, bpm] parts through the monitor. */
export const shift = (stored, ...parts: [number, number][]) =>
  monitorSignal(intervalSignal(pulse(...parts)), stored);

export const statesIn = ({ states }, fromMin: number, toMin = Infinity) => [
  ...new Set(
    states
      .filter(({ timeS }) => timeS > 60 * fromMin && timeS <= 60 * toMin)
      .map(({ state, cause }) => cause ?? state),
  ),
];

/** The levels of the stress alerts that were raised, and of those that still stand at the end. */
export function stressAlerts({ events }) {
  const raised = events.filter((event) => event.kind === 'stress');
  const isOver = ({ id }) => events.some((event) => event.type === 'alert-cleared' && event.id === id);
  return {
    raised: raised.map(({ level }) => level),
    standing: raised.filter((alert) => !isOver(alert)).map(({ level }) => level),
  };
}

export const pulseFile = (...parts: [number, number][]) =>
  scratchFile(
    'pulse.csv',
    `time (s),RR (ms)\n${intervalsOf(pulse(...parts))
      .map(({ endS, ms }) => `${endS.toFixed(3)},${ms.toFixed(1)}\n`)
      .join('')}`,
  );
