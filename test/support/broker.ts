import { once } from 'node:events';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { Aedes } from 'aedes';
import mqtt from 'mqtt';
import { onTestFinished, vi } from 'vitest';
import { freePort, requireProgram, Service } from '../../rig/service.js';
import { scratchFile } from './scratch.js';

export const eventually = <T>(check: () => T | Promise<T>) =>
  vi.waitFor(check, { timeout: 30_000, interval: 20 });

/** A broker on loopback. While `door.open` is false it hangs up on every connection, as a bad link would. */
export async function startAedes(options = {}) {
  const broker = await Aedes.createBroker(options);
  const door = { open: true };
  const server = createServer((socket) => (door.open ? broker.handle(socket) : socket.destroy())).listen(
    0,
    '127.0.0.1',
  );
  await once(server, 'listening');
  onTestFinished(() => {
    broker.close();
    server.close();
  });
  return { broker, door, url: `mqtt://127.0.0.1:${server.address().port}` };
}

export async function startMosquitto() {
  const port = await freePort();
  const config = `listener ${port} 127.0.0.1\nallow_anonymous true\nuser ${userInfo().username}\n`;
  const service = new Service(
    [requireProgram('mosquitto'), '-c', scratchFile('mosquitto.conf', config)],
    'running',
  );
  onTestFinished(() => service.kill());
  await service.start();
  return { url: `mqtt://127.0.0.1:${port}` };
}

/** A plain MQTT client that collects every message on `filter`. */
export async function connectClient(url: string, options = {}, filter = '#') {
  const client = await mqtt.connectAsync(url, { reconnectPeriod: 0, ...options }, false);
  onTestFinished(() => client.endAsync(true));
  const received = [];
  client.on('error', () => {});
  client.on('message', (topic, payload) => received.push({ topic, ...JSON.parse(payload.toString()) }));
  await client.subscribeAsync(filter, { qos: 1 });
  return { client, received };
}

export const subscribe = async (url: string, channel = 'alerts') =>
  (await connectClient(url, {}, `cabpulse/units/+/${channel}`)).received;
