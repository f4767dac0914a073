import type { StatusMessage } from '../../base/protocol/messages.js';
import { unitTopic } from '../../base/protocol/topics.js';
import type { FleetSettings } from '../../base/settings/network.js';
import { listAccounts } from '../store/accounts.js';
import type { Database } from '../store/tables.js';
import type { Broker } from './broker.js';
import { isMosquittoCurrent, updateMosquitto } from './mosquitto-files.js';

/** Keeps an external broker in step with the accounts, which commands on any machine may change. */
export class AccountKeeper {
  private readonly saidOffline = new Set<string>();

  constructor(
    private readonly db: Database,
    private readonly broker: Broker,
    private readonly mosquitto: FleetSettings['mosquitto'],
  ) {}

  /** For a revoked unit that has connected again before the broker knew. */
  noteOnline(unit: string): void {
    this.saidOffline.delete(unit);
  }

  async update(): Promise<void> {
    const { db, broker, mosquitto, saidOffline } = this;
    const accounts = await listAccounts(db);
    for (const { id: unit, role, secretHash } of accounts) {
      if (role !== 'unit' || secretHash !== null || !broker.isConnected) {
        saidOffline.delete(unit);
      } else if (!saidOffline.has(unit)) {
        // Mosquitto refuses a revoked unit's last will, and would keep its `online` for ever.
        const status = {
          version: 1,
          type: 'status',
          unit,
          connection: 'revoked',
          online: false,
          reason: 'lost',
        } satisfies StatusMessage;
        broker.publish(unitTopic(unit, 'status'), JSON.stringify(status), true);
        saidOffline.add(unit);
      }
    }
    if (mosquitto && !isMosquittoCurrent(accounts, mosquitto.folder)) await updateMosquitto(db, mosquitto);
  }
}
