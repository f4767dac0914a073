import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Service } from '../../rig/service.js';
import { Random } from '../../src/io/simulator/random.js';
import { Outbox } from '../../src/unit/uplink/outbox.js';
import { program } from '../support/bundle.js';
import { describeEachFleet, startRig, storedAlerts } from '../support/fleet.js';
import { scratchDir } from '../support/scratch.js';

const ALERT_COUNT = 5000;
const LEAST_KILLS = 4;

describeEachFleet((kind) => {
  it('stores each of 5,000 alerts exactly once while every part is killed at random', {
    timeout: 600_000,
  }, async () => {
    const rig = await startRig(kind);
    const [password] = await rig.enroll(['loader']);
    const settings = {
      unit: 'loader',
      uplink: { brokerUrl: rig.brokerUrl, password, tls: rig.tls, outboxCapacity: 20_000 },
    };
    const dataDir = scratchDir();
    const lives: Service[] = [];
    const printed = (word: string) =>
      lives.flatMap(({ log }) => [...log.matchAll(new RegExp(`^${word} (.+)\n`, 'gm'))].map(([, id]) => id));
    const unit = {
      kill: () => lives.at(-1)!.kill(),
      start() {
        const count = ALERT_COUNT - printed('raised').length;
        const job = JSON.stringify({ settings, dataDir, life: lives.length, count });
        lives.push(new Service([process.execPath, program('alert-raiser'), job], 'started'));
        return lives.at(-1)!.start();
      },
    };
    onTestFinished(unit.kill);
    await unit.start();

    const parts = [unit, ...rig.servers.map(({ service }) => service), rig.mosquitto, rig.postgres?.service];
    await Promise.all(
      parts.filter(Boolean).map(async (part, seed) => {
        const random = new Random(seed);
        // Longer lives where there are more parts, or the whole chain would hardly ever be up at once.
        const lifeMs = 1200 * parts.filter(Boolean).length;
        for (let kills = 0; kills < LEAST_KILLS || printed('raised').length < ALERT_COUNT; kills++) {
          await setTimeout(lifeMs * random.uniform());
          await part.kill();
          await setTimeout(300 * random.uniform());
          // A server does not start without its database. A service manager would try again, as this does.
          await vi.waitFor(() => part.start(), { timeout: 180_000 });
        }
      }),
    );
    const storedInTheStorm = (await vi.waitFor(() => storedAlerts(rig.db))).length;
    await vi.waitUntil(() => lives.at(-1)!.log.includes('finished'), { timeout: 210_000 });
    await unit.kill();

    const stored = await storedAlerts(rig.db, 'loader');
    const ids = new Set(stored.map(({ id }) => id));
    const raised = printed('raised');
    const begun = printed('raising');
    expect(storedInTheStorm).toBeGreaterThan(0);
    expect(raised).toHaveLength(ALERT_COUNT);
    expect(raised.filter((id) => !ids.has(id))).toEqual([]);
    // In the order of raising, once each. A kill may have fallen between an alert's saving and its printing.
    expect(stored.map(({ id }) => id).reverse()).toEqual(begun.filter((id) => ids.has(id)));
    const counts = await rig.db.selectFrom('alertCounts').select('count').execute();
    expect(counts.reduce((sum, { count }) => sum + count, 0)).toBe(stored.length);
    const cleared = new Set(stored.filter(({ clearedBy }) => clearedBy === 'unit').map(({ id }) => id));
    expect(raised.filter((id) => cleared.has(id) === (id.split('-')[1] % 50 === 1))).toEqual([]);
    expect(await Outbox.open(dataDir, 'loader', 1, vi.fn())).toMatchObject({
      waiting: new Map(),
      droppedCount: 0,
    });
  });
});
