import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Interval } from '../../src/base/heart-signal.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { simulateRhythm } from '../../src/io/simulator/rhythm.js';
import { AT_REST, STRESSED, WORKING } from '../../src/io/simulator/shift.js';
import { runCab } from '../../src/unit/daemon.js';
import { withRig } from '../fleet/delivery.js';
import { printTable } from '../report.js';
import { withCard } from './card.js';

const SHIFT_HOURS = 12;
/** Each hour has a stress warning and a minute with an electrode off. */
const HOUR = [
  { ...AT_REST, durationS: 600 },
  { ...WORKING, durationS: 2000 },
  { ...STRESSED, durationS: 1000 },
];
const OFF_AT_MINUTE = 20;
/** Long enough for the monitor to take each simulated minute for a real one. */
const PAUSE_MS = 300;
const SECTOR_BYTES = 512;

/** Counts what reaches the block device under a real ext4 file system, journal included. */
export async function benchWrites(): Promise<void> {
  await withCard('The writes', async (card) => {
    const device = basename(execFileSync('findmnt', ['-no', 'SOURCE', card], { encoding: 'utf8' }).trim());
    const writtenBytes = (): number =>
      SECTOR_BYTES * Number(readFileSync(`/sys/block/${device}/stat`, 'utf8').trim().split(/\s+/)[6]);
    const beforeBytes = writtenBytes();
    const alertCount = await workShift(card);
    execFileSync('sync', ['-f', card]);
    printTable(
      'Writes to the card',
      ['Hours', 'Alerts sent', 'MB'],
      [[`${SHIFT_HOURS}`, `${alertCount}`, ((writtenBytes() - beforeBytes) / 1e6).toFixed(1)]],
    );
  });
}

function workShift(dataDir: string): Promise<number> {
  async function* minutes(): AsyncGenerator<Interval[]> {
    const beats = simulateRhythm(Array.from({ length: SHIFT_HOURS }, () => HOUR).flat(), 1);
    for (let minute = 1; minute <= 60 * SHIFT_HOURS; minute++) {
      const intervals: Interval[] = [];
      while ((intervals.at(-1)?.endS ?? 0) < 60 * minute) {
        const { timeS, intervalS } = beats.next().value;
        intervals.push({ endS: timeS, ms: 1000 * intervalS });
      }
      if (minute % 60 !== OFF_AT_MINUTE) yield intervals;
      await setTimeout(PAUSE_MS);
      // In a real minute, the kernel would have written everything out.
      execFileSync('sync', ['-f', dataDir]);
    }
  }
  return withRig('embedded', async (rig) => {
    const [password] = await rig.enroll(['loader']);
    const uplink = { ...DEFAULT_SETTINGS.uplink, brokerUrl: rig.brokerUrl, password, healthEveryS: 1 };
    await runCab({
      signal: { kind: 'intervals', origin: 'simulated driver', blocks: minutes() },
      speed: Infinity,
      settings: { ...DEFAULT_SETTINGS, unit: 'loader', uplink },
      dataDir,
      driver: 'bench',
      keepsUnnamedWork: true,
      indicators: [],
      onEvent: () => {},
      warn: console.error,
    });
    return (await rig.db.selectFrom('alerts').select('id').execute()).length;
  });
}
