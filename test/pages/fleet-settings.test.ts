import { expect, it } from 'vitest';
import { signInAt } from '../../rig/browser.js';
import { DISPATCHER } from '../../rig/fleet.js';
import { enroll } from '../../src/fleet/store/accounts.js';
import { setDispatcher } from '../../src/fleet/store/dispatchers.js';
import { recordReports } from '../../src/fleet/store/record-reports.js';
import { pageOpener } from '../support/browser.js';
import { startOwnFleet } from '../support/fleet.js';
import { deviceReport, healthMessage } from '../support/messages.js';
import { describeWithBrowser } from '../support/requirements.js';
import { scratchFile } from '../support/scratch.js';

describeWithBrowser("the units' pages in a browser", () => {
  const openPage = pageOpener();

  it('shows an installer the worst unit, and lets an administrator change settings and go back', async () => {
    const { db, dashboardUrl, signIn } = await startOwnFleet();
    for (const unit of ['a', 'b']) await enroll(db, unit, { site: 'North' });
    const reports = [healthMessage('a'), deviceReport('b', { batteryPercent: 12, temperatureC: 55 })];
    await recordReports(
      db,
      reports.map((report) => ({ ...report, receivedMs: Date.now() })),
    );
    const { page, problems } = await openPage();
    const press = (name: string) => page.getByRole('button', { name }).first().click();
    await signInAt(page, dashboardUrl, DISPATCHER);
    await page.getByRole('link', { name: 'Units' }).click();
    await page.locator('tbody tr:first-child .warning', { hasText: '12' }).waitFor();
    await page.getByRole('rowheader', { name: 'b Strap battery' }).waitFor();
    expect(await page.getByRole('link', { name: 'Settings' }).count()).toBe(0);
    expect((await (await (await signIn())('GET', '/metrics')).text()).split('\n')).toEqual(
      expect.arrayContaining([
        'cabpulse_units_in_trouble{site="North",trouble="battery"} 1',
        'cabpulse_lowest_battery_percent{site="North"} 12',
        'cabpulse_highest_temperature_celsius{site="North"} 55',
      ]),
    );

    await setDispatcher(db, 'Admin', DISPATCHER.password, { isAdministrator: true });
    await press('Sign out');
    await signInAt(page, dashboardUrl, { ...DISPATCHER, name: 'Admin' });
    await page.getByRole('link', { name: 'Settings' }).click();
    await page.getByRole('textbox').fill('{"uplink": {"sendDriverId": true}}');
    await press('Show the difference');
    await page.getByText('uplink.sendDriverId: cannot be sent').waitFor();
    await page
      .getByLabel('From a file')
      .setInputFiles(
        scratchFile('tuned.json', '\ufeff{"version": 1, // tuned\r\n"alerts": {"silent": true},}'),
      );
    await page.getByRole('combobox', { name: 'For' }).selectOption('Site North');
    await press('Show the difference');
    await page
      .getByRole('dialog', { name: 'Site North' })
      .getByText('alerts.silent: not set → true')
      .waitFor();
    await press('Apply');
    await page.getByText('Too old: 1 · Waiting: 1').waitFor();
    await page.getByText('by Admin').waitFor();
    // An editor that began empty would wipe the settings of a site that the page is not narrowed to.
    await enroll(db, 'c', { site: 'South' });
    await page.goto(`${dashboardUrl}/?site=South#/settings`);
    await page.getByRole('textbox').fill('{"breaks": {}}');
    await page.getByRole('combobox', { name: 'For' }).selectOption('Site North');
    expect(JSON.parse(await page.getByRole('textbox').inputValue())).toEqual({ alerts: { silent: true } });
    await press('Go back');
    await page.getByRole('dialog').getByText('alerts.silent: true → not set').waitFor();
    await press('Apply');
    await page.getByText('Version 2: Site North').waitFor();
    expect(await page.getByRole('textbox').inputValue()).toBe('{}');

    await setDispatcher(db, 'South', DISPATCHER.password, { isAdministrator: true, sites: ['South'] });
    await press('Sign out');
    await signInAt(page, `${dashboardUrl}/#/settings`, { ...DISPATCHER, name: 'South' });
    await press('Show the difference');
    await page.getByRole('dialog', { name: 'Site South' }).waitFor();
    expect(await page.getByRole('option', { name: 'The whole fleet' }).count()).toBe(0);
    expect(problems).toEqual([]);
  });
});
