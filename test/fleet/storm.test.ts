import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Relay } from '../../rig/relay.js';
import { Service } from '../../rig/service.js';
import { setToken } from '../../src/fleet/store/tokens.js';
import { Random } from '../../src/io/simulator/random.js';
import { program } from '../support/bundle.js';
import { cabpulseJson } from '../support/cli.js';
import { describeWithSmallDisk, smallDisk } from '../support/disk.js';
import { describeEachFleet, startRig, storedAlerts } from '../support/fleet.js';
import { scratchDir } from '../support/scratch.js';

const PERIOD_MS = 2000;
/** The server counts a period from a report's arrival. */
const ON_THE_WAY_MS = 300;
const ROUNDS = Number(process.env.CABPULSE_STORM_ROUNDS ?? 1);

/** Each in a random order and after a random pause, `rounds` times over. */
async function inflict(
  seed: number,
  rounds: number,
  mishaps: ((lasting: () => Promise<void>) => Promise<unknown>)[],
) {
  const random = new Random(seed);
  const pause = (least: number) => setTimeout(PERIOD_MS * (least + random.uniform()));
  for (let round = 0; round < rounds; round++) {
    for (const left = [...mishaps]; left.length > 0; ) {
      await pause(0.7);
      await left.splice(Math.floor(random.uniform() * left.length), 1)[0](() => pause(1.2));
    }
  }
}

/** Units in processes of their own, and what they have printed. */
async function cabsOn(rig) {
  const names = Array.from({ length: 20 * ROUNDS }, (_, i) => `loader-${i}`);
  const passwords = await rig.enroll(names);
  const unused = [...names];
  const lives = [];
  const start = async (dataDir: string, relay: Relay, unit = unused.shift()) => {
    const password = passwords[names.indexOf(unit)];
    const uplink = { brokerUrl: relay.url, password, tls: rig.tls, healthEveryS: PERIOD_MS / 1000 };
    const job = JSON.stringify({ settings: { unit, uplink }, dataDir, life: lives.length });
    const service = new Service([process.execPath, program('critical-raiser'), job], 'started');
    const life = {
      unit,
      service,
      killedMs: Infinity,
      kill() {
        life.killedMs = Math.min(life.killedMs, Date.now());
        return service.kill();
      },
    };
    lives.push(life);
    onTestFinished(life.kill);
    await service.start();
    return life;
  };
  const alerts = () => {
    const log = lives.map(({ service }) => service.log).join('\n');
    const timesOf = (step: string, id: string) =>
      [...log.matchAll(new RegExp(`^${step} ${id} (\\d+)$`, 'gm'))].map(([, ms]) => Number(ms));
    return [...log.matchAll(/^raised ((\d+)-\d+) (\d+)$/gm)].map(([, id, life, ms]) => ({
      id,
      unit: lives[life].unit,
      raisedMs: Number(ms),
      endedMs: timesOf('ended', id)[0] ?? lives[life].killedMs,
      confirmedMs: timesOf('confirmed', id),
      isSaved: timesOf('saved', id).length > 0,
    }));
  };
  return { start, alerts };
}

/** Reads every instance's overview, and acknowledges all alerts, since one that is not would hide any "Fine". */
async function watch(rig) {
  const headers = { authorization: `Bearer ${await setToken(rig.db, 'watch')}` };
  const stop = new AbortController();
  const every = async (ms: number, action) => {
    for (; !stop.signal.aborted; await setTimeout(ms)) await action();
  };
  const samples = rig.servers.map(() => []);
  const loops = rig.servers.map(({ url }, i) =>
    every(50, async () => {
      const askedMs = Date.now();
      const { machines = [] } = await fetch(`${url}/api/overview`, {
        headers,
        signal: AbortSignal.timeout(1000),
      })
        .then((response) => response.json())
        .catch(() => ({}));
      const fine = machines.filter(({ attention }) => attention === 'fine').map(({ unit }) => unit);
      samples[i].push({
        askedMs,
        answeredMs: Date.now(),
        fine,
        statuses: machines.map(({ status }) => status),
      });
    }),
  );
  const acknowledging = rig.db
    .updateTable('alerts')
    .set({ acknowledgedMs: 1 })
    .where('acknowledgedMs', 'is', null);
  loops.push(every(200, () => acknowledging.execute().catch(() => null)));
  const end = () => Promise.all([stop.abort(), ...loops]);
  onTestFinished(end);
  return { samples, end };
}

/** The longest stretch for which one instance said "Fine" while the alert was open. */
function longestFineMs(samples, { unit, raisedMs, endedMs }) {
  let [longestMs, sinceMs] = [0, Infinity];
  for (const { askedMs, answeredMs, fine } of samples) {
    const isWrong = askedMs > raisedMs && answeredMs < endedMs && fine.includes(unit);
    sinceMs = isWrong ? Math.min(sinceMs, answeredMs) : Infinity;
    longestMs = Math.max(longestMs, askedMs - sinceMs);
  }
  return longestMs;
}

describeWithSmallDisk('through kills, restores, clones, new names, full disks and silent connections', () => {
  describeEachFleet((kind) => {
    it('says "Fine" over a critical alert for one period at most, and loses none', {
      timeout: 300_000 * ROUNDS,
    }, async () => {
      const serverDisk = smallDisk(kind === 'embedded' ? 16 : 128);
      const rig = await startRig(kind, {
        databaseDir: serverDisk.dir,
        hasRelays: true,
        settings: { databaseTimeoutS: 2 },
      });
      const cabs = await cabsOn(rig);
      const { samples, end } = await watch(rig);

      const troubleCab = async (seed: number) => {
        const disk = smallDisk(2);
        const relay = await new Relay(rig.brokerUrl).start();
        onTestFinished(() => relay.close());
        let cab = await cabs.start(disk.dir, relay);
        const restart = async (unit?: string) => {
          await cab.kill();
          cab = await cabs.start(disk.dir, relay, unit);
        };
        const silently = async (action) => {
          // The worst moment for it, if one comes soon.
          const isFine = () => samples[0].at(-1)?.fine.includes(cab.unit);
          await vi.waitUntil(isFine, { timeout: 2 * PERIOD_MS, interval: 20 }).catch(() => null);
          relay.silence();
          await action();
          relay.mend();
          // In place of the wait for MQTT's keep-alive.
          relay.cut();
        };
        await inflict(seed, ROUNDS, [
          () => restart(cab.unit),
          (lasting) => silently(() => lasting().then(lasting)),
          (lasting) => silently(() => lasting().then(() => restart())),
          async (lasting) => {
            disk.fill();
            await silently(() => lasting().then(() => restart(cab.unit)));
            disk.free();
          },
          async (lasting) => {
            const copy = scratchDir();
            // On another machine, the lock's process would not be running.
            cpSync(join(disk.dir, 'outbox'), join(copy, 'outbox'), {
              recursive: true,
              filter: (path) => !/\.(lock|tmp)$/.test(path),
            });
            const clone = await cabs.start(copy, relay, cab.unit);
            await lasting().then(lasting);
            await clone.kill();
            await Promise.all([cabs.start(copy, relay), restart()]);
          },
        ]);
      };

      const restores = [];
      const revive = (part: Service) => vi.waitFor(() => part.isRunning || part.start(), { timeout: 60_000 });
      const fleet = (...args) =>
        vi.waitFor(() => cabpulseJson('fleet', ...args, '--data-dir', rig.dir), { timeout: 60_000 });
      const parts = [
        ...rig.servers.map(({ service }) => service),
        rig.mosquitto,
        rig.postgres?.service,
      ].filter(Boolean);
      const restore = async (lasting) => {
        const [file, fromMs] = [join(scratchDir(), 'backup'), Date.now()];
        await fleet('backup', file);
        await lasting();
        await fleet('restore', file, '--replace');
        restores.push({ fromMs, toMs: Date.now() });
      };
      const troubleServers = () =>
        inflict(0, ROUNDS, [
          restore,
          restore,
          ...parts.map((part) => () => part.kill().then(() => revive(part))),
          async (lasting) => {
            serverDisk.fill();
            await lasting();
            serverDisk.free();
            for (const part of parts.toReversed()) await revive(part);
          },
          ...rig.relays.map((relay) => async (lasting) => {
            relay.silence();
            await lasting();
            relay.mend();
          }),
        ]);
      await Promise.all([troubleServers(), ...[1, 2, 3].map(troubleCab)]);
      await end();

      const saved = cabs.alerts().filter(({ isSaved }) => isSaved);
      const wasDiscarded = ({ confirmedMs }) =>
        restores.some(({ fromMs, toMs }) =>
          confirmedMs.some((ms) => ms > fromMs && ms < toMs + ON_THE_WAY_MS),
        );
      await vi.waitFor(
        async () => {
          const stored = new Set((await storedAlerts(rig.db)).map(({ id }) => id));
          const missing = cabs
            .alerts()
            .filter(({ id }) => !stored.has(id) && saved.some((alert) => alert.id === id));
          expect(missing.filter((alert) => !wasDiscarded(alert))).toEqual([]);
        },
        { timeout: 60_000, interval: 500 },
      );
      const raised = cabs.alerts();
      const wronglyFine = raised
        .map((alert) => ({
          ...alert,
          fineMs: Math.max(...samples.map((each) => longestFineMs(each, alert))),
        }))
        .filter(({ fineMs }) => fineMs > PERIOD_MS + ON_THE_WAY_MS);
      expect(wronglyFine).toEqual([]);
      // The storm was one, and left something to check.
      expect(raised.filter(({ isSaved }) => !isSaved)).toEqual([]);
      expect(saved.filter((alert) => !wasDiscarded(alert)).length).toBeGreaterThan(10);
      expect(samples.flat().flatMap(({ statuses }) => statuses)).toEqual(
        expect.arrayContaining(['judging', 'late', 'shared-name']),
      );
    });
  });
});
