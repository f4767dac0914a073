import { namesIn, recordingPath } from '../../rig/datasets/files.js';
import { clockText } from '../../src/base/clock-text.js';
import { openHeartSignal } from '../../src/io/recordings/open.js';
import { Cab } from '../../src/stress/monitor/cab.js';
import { secondsOf } from '../../src/stress/monitor/feeds/seconds.js';
import { printTable } from '../report.js';
import { SETTINGS } from './replay-shift.js';

/** The absolute limits need no case. Without any, every sound is theirs. */
const NO_CASES = { cases: [], learned: { weights: { meanNN: 1 }, k: 1 } };

export async function benchPulseAlerts(): Promise<void> {
  const sets = {
    afdb: namesIn('afdb', /^(\d+\.csv)$/).map((file) => ({ file })),
    mitdb: namesIn('mitdb', /^(\d+\.hea)$/).map((file) => ({ file })),
    nstdb: namesIn('nstdb', /^(\d+e\w+\.hea)$/).map((file) => ({ file })),
    strap: ['ecg', 'rr_ms'].map((channel) => ({ file: 'polar-h10.csv', channel })),
  };
  const rows: string[][] = [];
  for (const [set, records] of Object.entries(sets)) {
    const alerts: string[] = [];
    let [soundCount, totalS] = [0, 0];
    for (const { file, ...options } of records) {
      const signal = await openHeartSignal(recordingPath(set, file), options);
      const signIn = { library: NO_CASES };
      const cab = new Cab({ settings: SETTINGS, source: signal.kind, alertIdPrefix: 'bench', signIn });
      let bpm: number | null = null;
      for await (const second of secondsOf(signal, SETTINGS)) {
        const { events, sound } = cab.step({ second });
        totalS++;
        if (sound) soundCount++;
        for (const event of events) {
          if (event.type === 'state') bpm = event.heartRateBpm;
          if (event.type === 'alert' && event.kind === 'pulse')
            alerts.push(`${file} ${clockText(event.timeS)} ${event.level} at ${bpm} bpm`);
        }
      }
    }
    const counts = [records.length, (totalS / 3600).toFixed(1), alerts.length, soundCount].map(String);
    rows.push([set, ...counts, alerts.join('; ')]);
  }
  printTable('Pulse alerts, nobody answering', ['Set', 'Records', 'Hours', 'Alerts', 'Sounds', 'Each'], rows);
}
