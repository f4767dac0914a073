import type { Bridge } from './hardware/bridge/bridge.js';
import type { SlowSensor } from './hardware/bridge/parts.js';
import { LIVE_RATE_HZ, type LiveEcg } from './hardware/live-ecg.js';

const SLOW_HEADERS: Readonly<Record<SlowSensor, string>> = {
  temperature: 'temperature (°C)',
  skinConductance: 'skin conductance',
  breathing: 'breathing',
};

/** For the first good sample. */
const LONGEST_WAIT_S = 30;

/** The live signals as CSV that replays, from the first good sample. A gap is empty cells, and keeps its length. */
export class CsvRecorder {
  sampleCount = 0;
  missingCount = 0;

  constructor(
    private readonly ecg: LiveEcg,
    private readonly bridge: Bridge | null,
  ) {}

  /** Gives whole lines, so that a file which a power cut ends early still reads. */
  async *lines(durationS: number, stop: AbortSignal): AsyncGenerator<string> {
    const { ecg, bridge } = this;
    const sensors = bridge?.slowSensors ?? [];
    const cell = (value: number): string => (Number.isNaN(value) ? '' : String(Number(value.toPrecision(6))));
    const header = ['time (s)', 'ECG (V)', ...sensors.map((name) => SLOW_HEADERS[name])].join();
    let waitedCount = 0;
    for await (const block of ecg.signal.blocks) {
      if (this.sampleCount === 0) waitedCount += block.length;
      if (stop.aborted || waitedCount > LONGEST_WAIT_S * LIVE_RATE_HZ) return;
      const slow = sensors.map((name) => cell(bridge!.read(name)));
      let text = '';
      for (const volts of block) {
        if (this.sampleCount === 0 && Number.isNaN(volts)) continue;
        if (this.sampleCount >= durationS * LIVE_RATE_HZ) break;
        if (this.sampleCount === 0)
          text += `# cabpulse recording, version 1\n# Sampling rate: ${LIVE_RATE_HZ} Hz\n${header}\n`;
        if (Number.isNaN(volts)) this.missingCount++;
        text += `${[(this.sampleCount++ / LIVE_RATE_HZ).toFixed(3), cell(volts), ...slow].join()}\n`;
      }
      if (text !== '') yield text;
      if (this.sampleCount >= durationS * LIVE_RATE_HZ) return;
    }
  }
}
