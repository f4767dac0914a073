import { expect, it } from 'vitest';
import { signInAt } from '../../rig/browser.js';
import { DISPATCHER } from '../../rig/fleet.js';
import { removeDispatcher, setDispatcher } from '../../src/fleet/store/dispatchers.js';
import { recordReports } from '../../src/fleet/store/record-reports.js';
import { eventually } from '../support/broker.js';
import { pageOpener } from '../support/browser.js';
import { startCabpulse } from '../support/cli.js';
import { describeWithExternalFleet, startOwnFleet, startRig, startUplink } from '../support/fleet.js';
import { alertMessage } from '../support/messages.js';
import { pulseFile } from '../support/monitor.js';
import { describeWithBrowser } from '../support/requirements.js';

describeWithBrowser('the dashboard in a browser', () => {
  const openPage = pageOpener();
  const acknowledge = async (page, note: string) => {
    await page.getByRole('button', { name: 'Acknowledge' }).first().click();
    await page.getByRole('dialog').getByLabel('Note').fill(note);
    await page.getByRole('dialog').getByRole('button', { name: 'Acknowledge' }).click();
  };

  it("signs in, sees a real monitor's alert arrive, acknowledges it and suggests a break", async () => {
    const rig = await startRig('embedded');
    const [password] = await rig.enroll(['loader-7']);
    const { page, problems } = await openPage();
    await signInAt(page, rig.servers[0].url, { ...DISPATCHER, password: 'wrong' });
    await page.getByText('Wrong name or password').waitFor();
    await signInAt(page, rig.servers[0].url, DISPATCHER);
    await page.getByText('Has not reported yet').waitFor();

    const args = ['--replay', pulseFile([10, 65], [600, 95]), '--speed', '400', '--unit', 'loader-7'];
    const cab = startCabpulse(['monitor', ...args, '--broker', rig.brokerUrl], {
      CABPULSE_BROKER_PASSWORD: password,
    });
    const machines = page.getByRole('region', { name: 'Machines' });
    await machines.getByText('Stress, critical').waitFor();
    await acknowledge(page, 'Called on the radio');
    await machines.getByText(/seen by Day shift .* cab told/).waitFor();
    await eventually(() => expect(cab.output.stdout).toContain('<d> dispatch has seen it'));

    await machines.getByRole('link', { name: 'loader-7' }).click();
    await page.getByRole('button', { name: 'Suggest a break' }).click();
    await page.getByText('Day shift: reached the cab').waitFor();
    await eventually(() => expect(cab.output.stdout).toContain('<D> dispatch suggests a break'));

    cab.child.kill('SIGKILL');
    await page.getByText('Out of contact').waitFor();
    await rig.servers[0].service.kill();
    await page.getByText('What you see is out of date').waitFor();
    await rig.servers[0].service.start();
    await page.getByText('What you see is out of date').waitFor({ state: 'detached' });
    expect(problems).toEqual([]);
  });

  it('shows markup as text and a late alert with its own time, on a phone', async () => {
    const markup = `<img src=x onerror="document.title='run'"><b>${'W'.repeat(40)}</b>`;
    const { db, dashboardUrl, addUnit } = await startOwnFleet();
    await addUnit('a', { name: markup });
    await setDispatcher(db, markup, DISPATCHER.password);
    const receivedMs = Date.parse('2026-03-02T12:00:00Z');
    await recordReports(db, [alertMessage('a', 1, { level: 'critical', receivedMs, ageS: 7200 })], false);
    const { page, problems } = await openPage({
      viewport: { width: 360, height: 740 },
      timezoneId: 'Europe/Stockholm',
      locale: 'en-GB',
    });
    await signInAt(page, dashboardUrl, { ...DISPATCHER, name: markup });
    await page.getByText('Raised 2 Mar 2026, 11:00; arrived late, 2 Mar 2026, 13:00').first().waitFor();
    await acknowledge(page, markup);
    expect(await page.locator('.note').first().textContent()).toBe(markup);
    expect(await page.locator('h3').textContent()).toBe(markup);
    expect(await page.locator('img, b').count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

    await removeDispatcher(db, markup);
    await page
      .getByRole('searchbox')
      .fill('a', { timeout: 1000 })
      .catch(() => 'signed out already');
    await page.getByRole('button', { name: 'Sign in' }).waitFor();
    expect(problems).toEqual([]);
  });

  describeWithExternalFleet('with two instances', () => {
    it('shows on one what was done on the other, and says when the broker is away', async () => {
      const rig = await startRig('external');
      const [password] = await rig.enroll(['a']);
      const pages = await Promise.all(rig.servers.map(async () => (await openPage()).page));
      for (const [i, page] of pages.entries()) await signInAt(page, rig.servers[i].url, DISPATCHER);
      startUplink(rig.brokerUrl, { unit: 'a', password, tls: rig.tls }).raise('x', 'critical');
      await acknowledge(pages[0], 'On my way');
      await pages[1].getByText('On my way').first().waitFor();
      await rig.mosquitto!.kill();
      await pages[1].getByText('cannot reach its broker').waitFor();
      expect((await fetch(`${rig.servers[0].url}/health`)).status).toBe(503);
    });
  });
});
