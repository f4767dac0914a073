import { EventEmitter, once } from 'node:events';
import mqtt, { type MqttClient } from 'mqtt';
import type { PolicyEvent } from '../monitor/events.js';
import { alertTopic } from '../protocol/messages.js';
import type { Outbox } from './outbox.js';

export interface UplinkSetup {
  readonly brokerUrl: string;
  readonly unit: string;
  readonly password: string | undefined;
  readonly outbox: Outbox;
  readonly warn: (message: string) => void;
}

/** Sends the outbox to the broker, one message at a time and in order, for as long as it takes. */
export class Uplink {
  private readonly client: MqttClient;
  private readonly progress = new EventEmitter();
  private readonly forwardedIds = new Set<string>();
  private sending = false;

  constructor(private readonly setup: UplinkSetup) {
    const { brokerUrl, unit, password, warn } = setup;
    this.client = mqtt.connect(brokerUrl, {
      clientId: `cabpulse-${unit}`,
      ...(password === undefined ? {} : { username: unit, password }),
      // Otherwise one refusal, as from a broker that is still starting, would end the retries for good.
      reconnectOnConnackError: true,
    });
    this.client.on('connect', () => this.sendNext());
    // The host alone, since a URL may hold a password.
    this.client.on('error', (error) =>
      warn(`broker ${new URL(brokerUrl).host}: ${error.message || 'cannot connect'}`),
    );
  }

  /** Queues an event for the fleet. Stress notices are the driver's own business and stay in the cab. */
  forward(event: PolicyEvent): void {
    if (event.type === 'alert') {
      if (event.kind === 'stress' && event.level === 'notice') return;
      this.forwardedIds.add(event.id);
    } else if (event.type !== 'alert-cleared' || !this.forwardedIds.delete(event.id)) {
      return;
    }
    const { unit, outbox } = this.setup;
    outbox.add((sequence) => ({ version: 1, unit, sequence, ...event, clockTime: new Date().toISOString() }));
    this.sendNext();
  }

  /** Waits at most so long for the outbox to empty, then disconnects. What is left stays for the next start. */
  async close(drainS: number): Promise<void> {
    const { outbox, warn } = this.setup;
    if (outbox.waiting.length > 0) {
      await once(this.progress, 'drained', { signal: AbortSignal.timeout(drainS * 1000) }).catch(() =>
        warn(`${outbox.waiting.length} undelivered messages stay in the outbox for the next start`),
      );
    }
    // A polite end waits for the message in flight, which never returns when the broker is away.
    await this.client.endAsync(this.sending || !this.client.connected);
  }

  private sendNext(): void {
    const { outbox } = this.setup;
    const message = outbox.waiting[0];
    if (!message) this.progress.emit('drained');
    if (!message || this.sending || !this.client.connected) return;
    this.sending = true;
    // mqtt.js repeats this message after each reconnection, and calls back with an error only when ended.
    this.client.publish(alertTopic(message.unit), JSON.stringify(message), { qos: 1 }, (error) => {
      this.sending = false;
      if (error) return;
      outbox.remove(message.sequence);
      this.sendNext();
    });
  }
}
