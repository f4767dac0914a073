import type { Interval } from '../../base/heart-signal.js';
import { coveredS, pulseBpm } from '../../signal/hrv/intervals.js';
import type { StrapSource } from '../hardware/strap/source.js';
import { type Finding, judge } from './finding.js';

const CONNECT_S = 20;

/** Listens to the strap for so many seconds from its first beat. */
export async function checkStrap(
  source: StrapSource,
  durationS: number,
  stop: AbortSignal,
): Promise<Finding[]> {
  const intervals: Interval[] = [];
  let isAveraged = false;
  for await (const second of source.signal.seconds) {
    intervals.push(...second.intervals);
    isAveraged = second.isAveraged ?? false;
    if (stop.aborted || second.timeS > (intervals[0] ? intervals[0].endS + durationS : CONNECT_S)) break;
  }
  const { strap, problem, batteryPercent } = source;
  if (!strap || intervals.length === 0)
    return [{ part: 'strap', verdict: 'fault', detail: problem ?? 'it sends no heartbeats' }];
  const battery = batteryPercent === null ? '' : `, battery ${batteryPercent}%`;
  const foundShare = Math.min(1, coveredS(intervals) / durationS);
  return [
    judge('strap', `${strap.address} is connected${battery}`, [problem !== undefined, 'warning', problem!]),
    judge(
      'heartbeats',
      `${Math.round(pulseBpm(intervals))} bpm, for ${Math.round(100 * foundShare)}% of the time`,
      [foundShare < 0.7, 'warning', 'moisten the strap, and take the unit out from behind metal'],
      [isAveraged, 'warning', 'it sends no beat intervals, so an irregular rhythm cannot be recognised'],
    ),
  ];
}
