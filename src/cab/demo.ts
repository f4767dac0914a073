import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Aedes } from 'aedes';
import mqtt from 'mqtt';
import { alertTopic } from '../protocol/messages.js';
import { DEFAULT_SETTINGS } from '../settings/schema.js';
import { simulatedSignal } from '../simulator/ecg.js';
import { DEMO_DRIVER } from '../simulator/shift.js';
import { type CabSetup, runCab } from './daemon.js';

export interface DemoSetup extends Pick<CabSetup, 'speed' | 'indicators' | 'onEvent' | 'warn' | 'stop'> {
  readonly onFleetMessage: (topic: string, payload: string) => void;
}

/** Runs a simulated driver through the real daemon, with a broker on loopback and a subscriber as the fleet. */
export async function runDemo(setup: DemoSetup): Promise<void> {
  const dataDir = await mkdtemp(join(tmpdir(), 'cabpulse-demo-'));
  const broker = await Aedes.createBroker();
  const server = createServer((socket) => broker.handle(socket)).listen(0, '127.0.0.1');
  try {
    await once(server, 'listening');
    const brokerUrl = `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const fleet = await mqtt.connectAsync(brokerUrl, { reconnectPeriod: 0 });
    fleet.on('message', (topic, payload) => setup.onFleetMessage(topic, payload.toString()));
    await fleet.subscribeAsync(alertTopic('+'), { qos: 1 });
    const settings = {
      ...DEFAULT_SETTINGS,
      unit: 'loader-7',
      uplink: { ...DEFAULT_SETTINGS.uplink, brokerUrl },
    };
    await runCab({
      ...setup,
      signal: simulatedSignal(DEMO_DRIVER),
      settings,
      dataDir,
      keepsUnnamedWork: false,
    });
    // The reply to this comes behind any message that is still on its way.
    await fleet.unsubscribeAsync(alertTopic('+'));
    await fleet.endAsync();
  } finally {
    broker.close();
    server.close();
    await rm(dataDir, { recursive: true, force: true });
  }
}
