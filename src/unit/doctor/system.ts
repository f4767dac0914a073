import { rmSync, statfsSync } from 'node:fs';
import { join } from 'node:path';
import { reasonOf } from '../../base/input-error.js';
import type { Settings } from '../../base/settings/schema.js';
import { replaceFile } from '../../io/storage/durable.js';
import { Link } from '../uplink/link.js';
import { unitName } from '../uplink/open.js';
import { type Finding, judge } from './finding.js';

const LEAST_FREE_MB = 100;
const BROKER_WAIT_MS = 8000;

export function checkDisk(dataDir: string): Finding {
  const path = join(dataDir, 'doctor.tmp');
  try {
    replaceFile(path, 'x'.repeat(4096));
    rmSync(path);
  } catch (error) {
    const detail = `${dataDir} cannot be written (${reasonOf(error)}); check its owner, the free space and the card`;
    return { part: 'disk', verdict: 'fault', detail };
  }
  const { bavail, bsize } = statfsSync(dataDir);
  const freeMb = Math.floor((bavail * bsize) / 1e6);
  return judge('disk', `${dataDir} takes writes, with ${freeMb} MB free`, [
    freeMb < LEAST_FREE_MB,
    'warning',
    'make room',
  ]);
}

/** Signs in as the unit and calls for a fleet server. No alert is raised. */
export async function checkBroker(settings: Settings): Promise<Finding[]> {
  const { brokerUrl, password, tls, confirmedBy } = settings.uplink;
  if (brokerUrl === undefined)
    return [
      {
        part: 'broker',
        verdict: 'warning',
        detail: 'none is set, so alerts stay in the cab; set uplink.brokerUrl',
      },
    ];
  const unit = unitName(settings);
  let link!: Link;
  let hasConnected = false;
  const failure = await new Promise<string | null>((finish) => {
    setTimeout(() => finish('no answer'), BROKER_WAIT_MS).unref();
    const onUp = (): void => {
      hasConnected = true;
      if (confirmedBy === 'broker') finish(null);
      else link.publish('health', { version: 1, type: 'ping', unit });
    };
    link = new Link(
      { brokerUrl, unit, password, tls, warn: finish },
      { onUp, onDown: () => {}, onMessage: () => finish(null) },
    );
  });
  await link.close();
  if (!hasConnected)
    return [{ part: 'broker', verdict: 'fault', detail: `${failure}; ${brokerRemedy(failure ?? '', unit)}` }];
  const broker = judge('broker', `${new URL(brokerUrl).host} accepts ${unit}`);
  const remedy = `start \`cabpulse fleet\` and enroll ${unit}, or set uplink.confirmedBy to broker`;
  const fleet = judge('fleet server', failure === null ? 'answers' : 'does not answer', [
    failure !== null,
    'fault',
    remedy,
  ]);
  return confirmedBy === 'broker' ? [broker] : [broker, fleet];
}

function brokerRemedy(failure: string, unit: string): string {
  if (/authorized|password/i.test(failure))
    return `run \`cabpulse fleet enroll ${unit}\` on the server, and set uplink.password`;
  if (/certificate/i.test(failure)) return "check uplink.tls, the broker's name and this unit's clock";
  return 'check uplink.brokerUrl and the network';
}
