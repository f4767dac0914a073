import { setTimeout } from 'node:timers/promises';
import { launchBrowser, signInAt } from '../../rig/browser.js';
import { DISPATCHER, type FleetKind, FleetRig } from '../../rig/fleet.js';
import { quantile } from '../../src/signal/dsp/statistics.js';
import { printTable } from '../report.js';
import { enrollUnits, numbered, stressAlert, until } from './units.js';

const UNIT_COUNT = 1000;
const ALERT_GAP_MS = 50;
const BACKLOGS = [
  { units: 1, each: 20_000 },
  { units: 200, each: 100 },
];

/** Runs in the page, and notes when each machine first shows an alert. */
const WATCH_MACHINES = `
  window.shownAtMs = {};
  new MutationObserver(() => {
    for (const title of document.querySelectorAll('.machine.unseen h3')) shownAtMs[title.textContent] ??= Date.now();
  }).observe(document.body, { subtree: true, childList: true, attributes: true, characterData: true });`;

export async function benchDelivery(): Promise<void> {
  const rows: string[][] = [];
  for (const kind of ['embedded', 'external'] as const) {
    const delaysMs = await withRig(kind, measureDelays);
    const rates: number[] = [];
    for (const backlog of BACKLOGS) rates.push(await withRig(kind, (rig) => measureDrain(rig, backlog)));
    const figures = [quantile(delaysMs, 0.5), quantile(delaysMs, 0.99), ...rates];
    rows.push([kind, ...figures.map((figure) => figure.toFixed(0))]);
  }
  printTable(
    `From a cab to the dashboard, with ${UNIT_COUNT} units connected; and backlogs, in alerts a second`,
    ['Set-up', 'Median, ms', '99%, ms', ...BACKLOGS.map(({ units, each }) => `${units} x ${each}`)],
    rows,
  );
}

export async function withRig<Result>(
  kind: FleetKind,
  measure: (rig: FleetRig) => Promise<Result>,
): Promise<Result> {
  const rig = new FleetRig();
  try {
    return await measure(await rig.start(kind));
  } finally {
    await rig.close();
  }
}

/** Each unit raises one alert. The time runs from before the outbox's sync until a real browser has it on the page. */
async function measureDelays(rig: FleetRig): Promise<number[]> {
  const names = numbered('loader', UNIT_COUNT);
  const uplinks = (await enrollUnits(rig, names)).map((unit) => unit.connect());
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    await signInAt(page, rig.servers[0]!.url, DISPATCHER);
    await page.getByText(`${UNIT_COUNT.toLocaleString('en')} fine`).waitFor({ timeout: 120_000 });
    await page.evaluate(WATCH_MACHINES);
    const raisedAtMs: number[] = [];
    for (const uplink of uplinks) {
      raisedAtMs.push(Date.now());
      uplink.forward(stressAlert('a-1', 'critical'));
      await setTimeout(ALERT_GAP_MS);
    }
    const shown = (): Promise<Record<string, number>> => page.evaluate('shownAtMs');
    await until('all alerts show', async () => Object.keys(await shown()).length === UNIT_COUNT);
    const shownAtMs = await shown();
    return names.map((name, i) => shownAtMs[name]! - raisedAtMs[i]!);
  } finally {
    await Promise.all([browser.close(), ...uplinks.map((uplink) => uplink.close(0))]);
  }
}

/** From the first attempt to connect until the last receipt. */
async function measureDrain(rig: FleetRig, backlog: (typeof BACKLOGS)[number]): Promise<number> {
  const units = await enrollUnits(rig, numbered('loader', backlog.units));
  const clockTime = new Date().toISOString();
  for (const [i, { outbox }] of units.entries())
    for (const id of numbered('3f9c2a7be1d04c55', backlog.each))
      outbox.add((sequence) => ({
        ...stressAlert(id, 'warning'),
        version: 1,
        unit: `loader-${i}`,
        sequence,
        clockTime,
      }));
  for (const { outbox } of units) await outbox.tidy();
  const startMs = performance.now();
  const uplinks = units.map((unit) => unit.connect());
  await until('the outboxes are empty', () => units.every(({ outbox }) => outbox.waiting.size === 0));
  const elapsedS = (performance.now() - startMs) / 1000;
  await Promise.all(uplinks.map((uplink) => uplink.close(0)));
  return (await rig.db.selectFrom('alerts').select('number').execute()).length / elapsedS;
}
