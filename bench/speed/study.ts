import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { launchBrowser } from '../../rig/browser.js';
import { Service } from '../../rig/service.js';
import { median, sum } from '../../src/signal/dsp/statistics.js';
import { printTable } from '../report.js';
import { writeShifts } from './pipeline.js';

const HOURS = 24;
/** From the whole day down to a few beats. */
const ZOOM_COUNT = 15;

/** Runs in the page: from a key to the first frame after all three charts have what the new span needs. */
const timeKey = (key: string): string => `(async () => {
  const startMs = performance.now();
  document.body.dispatchEvent(new KeyboardEvent('keydown', { key: '${key}', bubbles: true }));
  do await new Promise((done) => setTimeout(done));
  while (document.querySelector('.charts[aria-busy=true]'));
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - startMs;
})()`;

/** A day of ECG in `cabpulse console` and a real browser. */
export async function benchStudy(): Promise<void> {
  const dir = mkdtempSync(join(tmpdir(), 'cabpulse-bench-'));
  writeShifts(dir, HOURS);
  const server = new Service(
    [process.execPath, 'dist/cli/main.js', 'console', dir, '--data-dir', dir],
    'http',
    {
      killSignal: 'SIGTERM',
    },
  );
  const browser = await launchBrowser();
  try {
    await server.start();
    const page = await browser.newPage({ viewport: { width: 1440, height: 1000 } });
    page.setDefaultTimeout(600_000);
    await page.goto(/http\S+/.exec(server.log)![0]);
    printTable(
      `Studying ${HOURS} hours of simulated 500 Hz ECG`,
      ['Step', 'Time', 'Processor time, without the browser'],
      await timeSteps(page, server.pid!),
    );
  } finally {
    await browser.close();
    await server.kill();
    rmSync(dir, { recursive: true });
  }
}

/** Of a process and its children that have ended, which other work on the machine hardly changes. Linux counts hundredths. */
function processorS(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
  return sum(fields.slice(11, 15).map(Number)) / 100;
}

async function timeSteps(page: Page, pid: number): Promise<string[][]> {
  const button = page.getByRole('button', { name: 'long.hea' });
  await button.waitFor();
  const [startMs, usedS] = [performance.now(), processorS(pid)];
  await button.click();
  const until = async (...selectors: string[]): Promise<string[]> => {
    for (const selector of selectors) await page.locator(selector).first().waitFor();
    return [(performance.now() - startMs) / 1000, processorS(pid) - usedS].map(
      (timeS) => `${timeS.toFixed(1)} s`,
    );
  };
  const rows = [
    ['Opening, until the beats can be seen', ...(await until('.charts canvas'))],
    [
      'Until the trend and the main measures are there too',
      ...(await until('.charts[aria-busy=false]', '.side-by-side')),
    ],
    ['Until the full report is', ...(await until('article'))],
  ];
  const keys = [...Array(ZOOM_COUNT).fill(['+', 'ArrowRight']).flat(), ...Array(ZOOM_COUNT).fill('-')];
  const timesMs: number[] = [];
  for (const key of keys) timesMs.push(await page.evaluate<number>(timeKey(key)));
  const [usualMs, longestMs] = [median(timesMs), Math.max(...timesMs)].map(Math.round);
  return [
    ...rows,
    [`Each of ${keys.length} zooms and pans: median and longest`, `${usualMs} and ${longestMs} ms`],
  ];
}
