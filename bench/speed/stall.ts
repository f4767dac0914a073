import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { FleetRig } from '../../rig/fleet.js';
import { simulateRhythm } from '../../src/io/simulator/rhythm.js';
import { AT_REST, STRESSED } from '../../src/io/simulator/shift.js';
import type { MonitorEvent } from '../../src/stress/monitor/events.js';
import { withRig } from '../fleet/delivery.js';
import { printTable } from '../report.js';
import { withCard } from './card.js';
import { MAIN } from './program.js';

const STALL_S = 3;
/** The stall then spans ten minutes of signal, and so one of the periodic saves. */
const SPEED = 200;
/** The stall begins this much signal before the warning, which the outbox must save. */
const LEAD_S = 200;
const REST_S = 600;
const DURATION_S = 2700;

/** Freezes the file system of a monitor's data folder around a warning. */
export function benchStall(): Promise<void> {
  return withCard('Stalls', (card) =>
    withRig('embedded', async (rig) => {
      const monitor = [MAIN, 'monitor', '--json', '--driver', 'bench', '--replay', writeIntervals(rig.dir)];
      const trial = [...monitor, '--speed', 'max', '--data-dir', join(rig.dir, 'trial')];
      const warning = execFileSync(process.execPath, trial, { encoding: 'utf8', stdio: 'pipe' })
        .split('\n')
        .find((line) => line.includes('"level":"warning"'));
      const stallAtS = (JSON.parse(warning!) as MonitorEvent).timeS - LEAD_S;
      const rows = [
        ['None', ...(await replay(rig, monitor, card, 'steady', Infinity))],
        [`${STALL_S} s`, ...(await replay(rig, monitor, card, 'stalled', stallAtS))],
      ];
      printTable('Events while the disk stalls', ['Stall', 'Events', 'Alerts stored', 'Latest, ms'], rows);
    }),
  );
}

function writeIntervals(dir: string): string {
  const script = [
    { ...AT_REST, durationS: REST_S },
    { ...STRESSED, durationS: DURATION_S - REST_S },
  ];
  const lines = ['time (s),RR (ms)'];
  for (const { timeS, intervalS } of simulateRhythm(script, 1)) {
    if (timeS > DURATION_S) break;
    lines.push(`${timeS.toFixed(3)},${(1000 * intervalS).toFixed(1)}`);
  }
  const path = join(dir, 'intervals.csv');
  writeFileSync(path, lines.join('\n'));
  return path;
}

/** An event's lateness is counted from the most punctual one before it. */
async function replay(
  rig: FleetRig,
  monitor: readonly string[],
  card: string,
  unit: string,
  stallAtS: number,
): Promise<string[]> {
  const [password] = await rig.enroll([unit]);
  const flags = ['--speed', `${SPEED}`, '--data-dir', join(card, unit), '--unit', unit];
  const child = spawn(process.execPath, [...monitor, ...flags, '--broker', rig.brokerUrl], {
    env: { ...process.env, CABPULSE_BROKER_PASSWORD: password },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const closed = once(child, 'close');
  let stalled: Promise<unknown[]> | undefined;
  let [count, startMs, latestMs] = [0, Infinity, 0];
  for await (const line of createInterface(child.stdout)) {
    const { timeS } = JSON.parse(line) as MonitorEvent;
    const offsetMs = performance.now() - (1000 * timeS) / SPEED;
    startMs = Math.min(startMs, offsetMs);
    latestMs = Math.max(latestMs, offsetMs - startMs);
    count++;
    if (timeS >= stallAtS) stalled ??= stall(card);
  }
  const [[status], [stallStatus] = [0]] = await Promise.all([closed, stalled]);
  if (status !== 0 || stallStatus !== 0) throw new Error('The monitor or fsfreeze failed');
  const alerts = await rig.db.selectFrom('alerts').select('id').where('unit', '=', unit).execute();
  return [`${count}`, `${alerts.length}`, latestMs.toFixed(0)];
}

/** In a process group of its own, so that it thaws the card also after Ctrl-C. */
function stall(card: string): Promise<unknown[]> {
  const script = `mountpoint -q "$0" && fsfreeze --freeze "$0" && sleep ${STALL_S} && fsfreeze --unfreeze "$0"`;
  return once(spawn('sh', ['-c', script, card], { detached: true, stdio: 'inherit' }), 'close');
}
