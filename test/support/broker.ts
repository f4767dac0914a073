import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { Aedes } from 'aedes';
import mqtt from 'mqtt';
import { onTestFinished, vi } from 'vitest';
import { mosquittoPath } from './requirements.js';
import { scratchFile } from './scratch.js';

export const eventually = <T>(check: () => T | Promise<T>) =>
  vi.waitFor(check, { timeout: 60_000, interval: 20 });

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
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const config = `listener ${port} 127.0.0.1\nallow_anonymous true\nuser ${userInfo().username}\n`;
  const child = spawn(mosquittoPath!, ['-c', scratchFile('mosquitto.conf', config)]);
  onTestFinished(() => void child.kill());
  let log = '';
  child.stderr.on('data', (text) => {
    log += text;
  });
  await vi.waitUntil(() => log.includes('running'), { timeout: 60_000 });
  return { url: `mqtt://127.0.0.1:${port}` };
}

/** Collects every message that the broker passes on. */
export async function subscribe(url: string) {
  const client = await mqtt.connectAsync(url);
  onTestFinished(() => client.endAsync(true));
  const received = [];
  client.on('message', (topic, payload) => received.push({ topic, ...JSON.parse(payload.toString()) }));
  await client.subscribeAsync('#', { qos: 1 });
  return received;
}
