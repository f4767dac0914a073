import { randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import type { Activity, AlertKind } from '../../base/names.js';
import { packageManifest } from '../../base/package-file.js';
import type {
  AlertMessage,
  DispatchCommand,
  HealthMessage,
  InboxMessage,
} from '../../base/protocol/messages.js';
import { refusedRelease } from '../../base/service-manager.js';
import type { Settings } from '../../base/settings/schema.js';
import { type DriverState, type MonitorEvent, staysInTheCab } from '../../stress/monitor/events.js';
import { Delivery } from './delivery.js';
import { Link, type LinkSetup, retryDelayMs } from './link.js';
import type { Outbox } from './outbox.js';

const NO_FLEET_WORDS =
  'no fleet server has confirmed any alert yet, so they stay in the outbox; if there is none, set uplink.confirmedBy to broker';
const REMEMBERED_COMMANDS = 32;
/** The fleet trusts a report for one period, so the next must leave early enough to arrive within it. */
const SHARE_OF_PERIOD = 0.9;

export interface UplinkSetup
  extends LinkSetup,
    Pick<Settings['uplink'], 'confirmedBy' | 'sendState' | 'sendDriverId'> {
  readonly healthEveryS: number;
  readonly outbox: Outbox;
  readonly driver?: string;
  readonly onCommand: (command: DispatchCommand) => void;
}

/** All that passes between a cab and its fleet. Each field that leaves the cab is named here. */
export class Uplink {
  private readonly link: Link;
  private readonly delivery: Delivery;
  private readonly progress = new EventEmitter();
  private readonly runId = randomBytes(8).toString('hex');
  private readonly startedMs = performance.now();
  /** With the messages sent about each, which a server asks for again if it has lost them. */
  private readonly openAlerts = new Map<string, { kind: AlertKind; messages: AlertMessage[] }>();
  private commandsReceived: string[] = [];
  private driverId: string | undefined;
  private state: DriverState = 'unknown';
  private activity: Activity = 'not-judging';
  private healthTimer: NodeJS.Timeout | undefined;
  private unansweredCount = 0;
  private reportedBacklog = false;
  private hasRepeated = false;

  constructor(private readonly setup: UplinkSetup) {
    this.driverId = setup.driver;
    this.delivery = new Delivery({
      ...setup,
      publish: (message, onAccepted) => this.link.publish('alerts', message, onAccepted),
      onOverdue: () => {
        if (!setup.outbox.hasBeenConfirmed) setup.warn(NO_FLEET_WORDS);
        this.reportHealth();
      },
      onDrained: () => {
        if (this.reportedBacklog) this.reportHealth();
        this.progress.emit('drained');
      },
    });
    this.link = new Link(setup, {
      onUp: () => {
        this.reportHealth();
        this.delivery.start();
      },
      onDown: () => this.delivery.stop(),
      onMessage: (message) => this.receive(message),
    });
    this.reportHealth();
  }

  get isConnected(): boolean {
    return this.link.connection !== null;
  }

  get waitingCount(): number {
    return this.setup.outbox.waiting.size;
  }

  changeDriver(driver: string | undefined): void {
    [this.driverId, this.state, this.activity] = [driver, 'unknown', 'not-judging'];
    this.reportHealth();
  }

  changeActivity(activity: Activity): void {
    if (activity === this.activity) return;
    this.activity = activity;
    this.reportHealth();
  }

  forward(event: MonitorEvent): void {
    const { unit, sendState } = this.setup;
    if (event.type === 'state') {
      if (!sendState || event.state === this.state) return;
      this.state = event.state;
      this.reportHealth();
    } else if (event.type === 'alert') {
      if (staysInTheCab(event)) return;
      const { type, id, timeS, kind, level, cause } = event;
      const details = { kind, level, cause, driver: this.driver };
      const raising = this.delivery.add((sequence) => ({
        type,
        ...envelope(unit, sequence, id, timeS),
        ...details,
      }));
      this.openAlerts.set(id, { kind, messages: [raising] });
      if (kind === 'sensor') this.reportHealth();
    } else if (event.type === 'alert-cleared' || event.type === 'alert-acknowledged') {
      const { type, id, timeS } = event;
      const open = this.openAlerts.get(id);
      if (!open) return;
      if (type === 'alert-cleared') this.openAlerts.delete(id);
      open.messages.push(this.delivery.add((sequence) => ({ type, ...envelope(unit, sequence, id, timeS) })));
      if (open.kind === 'sensor') this.reportHealth();
    }
  }

  /** Waits up to `drainS` for the outbox to empty, then disconnects. What is left stays for the next start. */
  async close(drainS: number): Promise<void> {
    const { outbox, warn } = this.setup;
    if (outbox.waiting.size > 0) {
      await once(this.progress, 'drained', { signal: AbortSignal.timeout(drainS * 1000) }).catch(() =>
        warn(`${outbox.waiting.size} undelivered messages stay in the outbox for the next start`),
      );
    }
    // The fleet counts a unit's hours up to its last report.
    this.reportHealth();
    this.delivery.stop();
    await this.link.close();
    clearTimeout(this.healthTimer);
    await outbox.close();
  }

  private get driver(): string | undefined {
    return this.setup.sendDriverId ? this.driverId : undefined;
  }

  private receive(message: InboxMessage): void {
    this.unansweredCount = 0;
    if (message.type === 'stored') {
      this.delivery.confirm(message.messages);
      if (this.hasRepeated) this.reportHealth();
    } else if (message.type === 'resend') {
      this.delivery.resend();
      const lost = message.alerts?.flatMap((id) => this.openAlerts.get(id)?.messages ?? []) ?? [];
      for (const again of lost) this.delivery.repeat(again);
      this.hasRepeated ||= lost.length > 0;
    } else if (!this.commandsReceived.includes(message.commandId)) {
      this.commandsReceived = [...this.commandsReceived, message.commandId].slice(-REMEMBERED_COMMANDS);
      this.setup.onCommand(message);
      this.reportHealth();
    }
  }

  /** Sent more often while messages are overdue, because a fleet server answers it by asking for them. */
  private reportHealth(): void {
    const { unit, outbox, healthEveryS, sendState } = this.setup;
    const { connection } = this.link;
    const { overdueCount } = this.delivery;
    const callMs =
      connection !== null && overdueCount > 0 ? retryDelayMs(2 + this.unansweredCount++) : Infinity;
    clearTimeout(this.healthTimer);
    const periodMs = 1000 * SHARE_OF_PERIOD * healthEveryS;
    this.healthTimer = setTimeout(() => this.reportHealth(), Math.min(callMs, periodMs));
    outbox.tidy();
    if (connection === null) return;
    this.reportedBacklog = outbox.waiting.size > 0;
    this.hasRepeated = false;
    this.link.publish('health', {
      version: 1,
      type: 'health',
      unit,
      connection,
      softwareVersion: packageManifest().version,
      refusedRelease: refusedRelease(),
      runId: this.runId,
      uptimeS: Math.round(1e3 * (performance.now() - this.startedMs)) / 1e6,
      everyS: healthEveryS,
      sensor: [...this.openAlerts.values()].some(({ kind }) => kind === 'sensor') ? 'fault' : 'ok',
      activity: this.activity,
      openAlerts: [...this.openAlerts.keys()],
      outbox: {
        id: outbox.id,
        lastSequence: outbox.lastSequence,
        waiting: outbox.waiting.size,
        overdue: overdueCount,
        dropped: outbox.droppedCount,
        isOnDisk: outbox.isOnDisk,
      },
      commandsReceived: this.commandsReceived,
      state: sendState ? this.state : undefined,
      driver: this.driver,
    } satisfies HealthMessage);
  }
}

interface Envelope {
  readonly version: 1;
  readonly unit: string;
  readonly sequence: number;
  readonly id: string;
  readonly timeS: number;
  readonly clockTime: string;
}

function envelope(unit: string, sequence: number, id: string, timeS: number): Envelope {
  return { version: 1, unit, sequence, id, timeS, clockTime: new Date().toISOString() };
}
