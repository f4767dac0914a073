import { expect, it } from 'vitest';
import { signInAt } from '../../rig/browser.js';
import { DISPATCHER } from '../../rig/fleet.js';
import { enroll } from '../../src/fleet/store/accounts.js';
import { recordReports } from '../../src/fleet/store/record-reports.js';
import { pageOpener } from '../support/browser.js';
import { startOwnFleet } from '../support/fleet.js';
import { alertMessage, healthMessage } from '../support/messages.js';
import { describeWithBrowser } from '../support/requirements.js';

describeWithBrowser("the dashboard's words for an alert", () => {
  const openPage = pageOpener();

  it("shows a newer unit's words as text by their level, and an alert that a restart ended", async () => {
    const { db, dashboardUrl } = await startOwnFleet();
    const markup = `<b>${'W'.repeat(57)}</b>`;
    const cards = [
      ['a', { kind: markup, level: 'critical' }, `Alert “${markup}”, critical`],
      ['b', { kind: 'fatigue', cause: 'eyes-closed' }, 'Alert “fatigue”, warning: “eyes-closed”'],
      ['c', { level: 'critical' }, 'Strain, critical'],
      ['d', { kind: 'constructor', level: 'notice' }, 'Alert “constructor”, notice'],
      ['e', { kind: 'sensor', level: 'notice', cause: 'battery' }, 'Sensor, notice: “battery”'],
    ];
    for (const [unit, words] of cards) {
      await enroll(db, unit);
      const openAlerts = unit === 'c' ? [] : ['a-1'];
      for (const report of [
        alertMessage(unit, 1, { ...words, ageS: 0 }),
        healthMessage(unit, { openAlerts, outbox: { lastSequence: 1 } }),
      ])
        await recordReports(db, [{ ...report, receivedMs: Date.now() }]);
    }
    const { page, problems } = await openPage();
    await signInAt(page, dashboardUrl, DISPATCHER);
    const machines = page.getByRole('region', { name: 'Machines' });
    await machines.getByText('ended by a restart').waitFor();
    expect(await machines.locator('.headline').allTextContents()).toEqual(cards.map(([, , title]) => title));
    await page.getByRole('img', { name: /Other 3/ }).waitFor();
    await machines.getByRole('link', { name: 'c', exact: true }).click();
    await page.getByRole('button', { name: 'Acknowledge', exact: true }).click();
    expect(await page.getByRole('dialog').textContent()).toContain('It was ended by a restart');
    expect(problems).toEqual([]);
  });
});
