import { CONTEXT_COLUMNS } from '../io/recordings/context.js';
import { coveredS, startS } from '../signal/hrv/intervals.js';
import type { Context } from '../stress/monitor/feeds/context.js';
import type { LiveIntervals } from '../stress/monitor/feeds/seconds.js';
import type { Bridge } from './hardware/bridge/bridge.js';
import type { SlowSensor } from './hardware/bridge/parts.js';
import { LIVE_RATE_HZ, type LiveEcg } from './hardware/live-ecg.js';

const FIRST_LINE = '# cabpulse recording, version 1\n';
const SLOW_HEADERS: Readonly<Record<SlowSensor, string>> = {
  temperature: 'temperature (°C)',
  skinConductance: 'skin conductance',
  breathing: 'breathing',
};

/** Whole lines of CSV, so that a file which a power cut ends early still reads. Before the first beat there are none. */
export interface RecordedPiece {
  readonly text: string;
  /** Of the recording so far. */
  readonly durationS: number;
  readonly missingS: number;
}

/** From the first good sample. A gap is empty cells, and keeps its length. */
export async function* ecgPieces(
  ecg: LiveEcg,
  bridge: Bridge | null,
  longestS: number,
): AsyncGenerator<RecordedPiece> {
  const sensors = bridge?.slowSensors ?? [];
  const cell = (value: number): string => (Number.isNaN(value) ? '' : String(Number(value.toPrecision(6))));
  const header = ['time (s)', 'ECG (V)', ...sensors.map((name) => SLOW_HEADERS[name])].join();
  let [count, missingCount] = [0, 0];
  for await (const block of ecg.signal.blocks) {
    const slow = sensors.map((name) => cell(bridge!.read(name)));
    let text = '';
    for (const volts of block) {
      if (count === 0 && Number.isNaN(volts)) continue;
      if (count >= longestS * LIVE_RATE_HZ) break;
      if (count === 0) text += `${FIRST_LINE}# Sampling rate: ${LIVE_RATE_HZ} Hz\n${header}\n`;
      if (Number.isNaN(volts)) missingCount++;
      text += `${[(count++ / LIVE_RATE_HZ).toFixed(3), cell(volts), ...slow].join()}\n`;
    }
    yield { text, durationS: count / LIVE_RATE_HZ, missingS: missingCount / LIVE_RATE_HZ };
  }
}

/** Intervals with their times, from the first beat. A device that sends none gives a heart rate each second. */
export async function* strapPieces({ seconds }: LiveIntervals): AsyncGenerator<RecordedPiece> {
  let first: { timeS: number; isAveraged?: boolean } | null = null;
  let [foundS, last] = [0, { endS: 0, ms: 0 }];
  for await (const { timeS, intervals, isAveraged } of seconds) {
    let text = '';
    if (!first && intervals[0]) {
      first = { timeS: isAveraged ? timeS : startS(intervals[0]), isAveraged };
      text = `${FIRST_LINE}time (s),${isAveraged ? 'heart rate (bpm)' : 'RR (ms)'}\n`;
    }
    const durationS = timeS - (first?.timeS ?? timeS);
    foundS += coveredS(intervals);
    last = intervals.at(-1) ?? last;
    if (first?.isAveraged)
      text += `${durationS},${timeS - last.endS < 3 ? Math.round(60_000 / last.ms) : ''}\n`;
    else
      for (const { endS, ms } of intervals) text += `${(endS - first!.timeS).toFixed(3)},${ms.toFixed(2)}\n`;
    yield { text, durationS, missingS: Math.max(0, durationS - foundS) };
  }
}

export const CONTEXT_HEADER: string = `${FIRST_LINE}time_s,${Object.keys(CONTEXT_COLUMNS).join()}\n`;

export function contextCells(context: Context): string {
  return Object.values(CONTEXT_COLUMNS)
    .map((key) => (context[key] === undefined ? 'unknown' : Number(context[key])))
    .join();
}
