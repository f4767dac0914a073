import { spawnSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import type { CanListener } from '../hardware/can.js';
import { type Finding, judge } from './finding.js';

const LISTEN_MS = 1500;

export async function checkMachineBus(can: CanListener, name: string): Promise<Finding> {
  await setTimeout(LISTEN_MS);
  if (can.problem) return { part: 'machine bus', verdict: 'fault', detail: can.problem };
  const { engineRpm, wheelKmh, parkingBrake } = can.signals;
  const values = [
    engineRpm !== undefined && `engine ${Math.round(engineRpm)} rpm`,
    wheelKmh !== undefined && `wheels ${wheelKmh.toFixed(1)} km/h`,
    parkingBrake !== undefined && `parking brake ${parkingBrake ? 'set' : 'released'}`,
  ].filter(Boolean);
  // A controller that is not listen-only acknowledges frames, and at a wrong bit rate it disturbs the bus.
  const link = spawnSync('ip', ['-details', 'link', 'show', name], { encoding: 'utf8' }).stdout ?? '';
  return judge(
    'machine bus',
    values.join(', ') || 'silent',
    [
      /\bbitrate\b/.test(link) && !link.includes('LISTEN-ONLY'),
      'fault',
      `set ${name} to listen-only, as hardware.md says`,
    ],
    [values.length === 0, 'warning', 'start the engine, and check CAN-H, CAN-L and the bit rate'],
    [can.isWorking === undefined, 'warning', 'that is too little to tell a break from work'],
  );
}
