import { expect, it } from 'vitest';
import { signInAt } from '../../rig/browser.js';
import { DISPATCHER } from '../../rig/fleet.js';
import { changeAccount, enroll } from '../../src/fleet/store/accounts.js';
import { removeDispatcher, setDispatcher } from '../../src/fleet/store/dispatchers.js';
import { recordReports } from '../../src/fleet/store/record-reports.js';
import { eventually } from '../support/broker.js';
import { pageOpener } from '../support/browser.js';
import { startCabpulse } from '../support/cli.js';
import { describeWithExternalFleet, startOwnFleet, startRig, startUplink } from '../support/fleet.js';
import { alertMessage, healthMessage } from '../support/messages.js';
import { pulseFile } from '../support/monitor.js';
import { describeWithBrowser } from '../support/requirements.js';

describeWithBrowser('the dashboard in a browser', () => {
  const openPage = pageOpener();
  const acknowledge = async (page, note: string) => {
    await page.getByRole('button', { name: 'Acknowledge' }).first().click();
    await page.getByRole('dialog').getByText('You acknowledge as').waitFor();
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
    await machines.getByText('Strain, critical').waitFor();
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
    await recordReports(db, [alertMessage('a', 1, { level: 'critical', receivedMs, ageS: 7200 })]);
    const { page, problems } = await openPage({
      viewport: { width: 360, height: 740 },
      timezoneId: 'Europe/Stockholm',
      locale: 'en-GB',
    });
    await signInAt(page, dashboardUrl, { ...DISPATCHER, name: markup });
    await page.getByText('Raised 2 Mar 2026, 11:00; arrived late, 2 Mar 2026, 13:00').first().waitFor();
    const note = markup + 'W'.repeat(300);
    await acknowledge(page, note);
    expect(await page.locator('.note').first().textContent()).toBe(note);
    expect(await page.locator('.machine').evaluate((card) => card.scrollWidth - card.clientWidth)).toBe(0);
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

  it('says "Fine" only while it knows, and has a word for all else', async () => {
    const rig = await startRig('embedded');
    const [password] = await rig.enroll(['a']);
    const { uplink, raise, clear } = await startUplink(rig.brokerUrl, { unit: 'a', password });
    const { page } = await openPage();
    await signInAt(page, rig.servers[0].url, DISPATCHER);
    const reads = (words: string) => page.locator('.machine .headline', { hasText: words }).waitFor();
    await reads('Not judging');
    raise('s', 'notice', 'sensor', 'flat');
    uplink.changeActivity('not-worn');
    await reads('Sensor not worn');
    uplink.changeActivity('on-break');
    await reads('On a break');
    expect(await page.locator('.machine').textContent()).not.toContain('not worn');
    clear('s');
    uplink.changeActivity('judging');
    await reads('Fine');
    await rig.servers[0].service.kill();
    await reads('No fresh report');
  });

  it('sounds and notifies for a critical alert, and takes finished ones in one dialog', async () => {
    const { dashboardUrl, addUnit } = await startOwnFleet();
    const [live, returning] = [await addUnit('live'), await addUnit('returning')];
    const { page, problems } = await openPage();
    await page.addInitScript(() => {
      Object.assign(window, { tones: 0, notices: [] });
      const { start } = OscillatorNode.prototype;
      OscillatorNode.prototype.start = function (when) {
        window.tones++;
        start.call(this, when);
      };
      // A headless browser refuses to show notifications.
      window.Notification = class {
        static permission = 'granted';
        static requestPermission() {}
        constructor(title) {
          window.notices.push(title);
        }
      };
    });
    const heard = (tones, notices) =>
      eventually(async () => expect(await page.evaluate('[tones, notices]')).toEqual([tones, notices]));
    await signInAt(page, dashboardUrl, DISPATCHER);
    await page.getByRole('button', { name: 'Alarm off' }).click();
    await heard(3, []);
    live.raise('x', 'critical');
    await heard(6, ['Strain, critical: live']);
    await heard(9, ['Strain, critical: live']);

    for (const id of ['p', 'q', 'r'])
      await Promise.all([returning.raise(id, 'critical'), returning.clear(id)]);
    await returning.drained();
    await page.locator('.machine.finished').waitFor();
    const all = page.getByRole('button', { name: 'Acknowledge finished' });
    expect(
      await page.locator('.machine').evaluateAll((cards) => cards.map(({ className }) => className)),
    ).toEqual(['machine critical unseen', 'machine finished']);
    await all.click();
    await page.getByText('acknowledged them: 3.').waitFor();
    await page.getByRole('dialog').getByRole('button', { name: 'Acknowledge' }).click();
    await page.locator('.machine.finished').waitFor({ state: 'detached' });
    expect(problems).toEqual([]);
  });

  it("shows a wall screen its sites' machines page by page, their days and their report", async () => {
    const { db, dashboardUrl } = await startOwnFleet();
    await db.transaction().execute(async (tx) => {
      for (let i = 0; i < 131; i++) await enroll(tx, `m${i}`, { site: ['Other', 'South'][i] ?? 'North' });
    });
    const hoursAgo = (hours: number) => ({
      everyS: 3600,
      uptimeS: 3600 * (2 - hours),
      receivedMs: Date.now() - 3_600_000 * hours,
    });
    await recordReports(db, [
      ...[2, 0].map((hours) => healthMessage('m1', { ...hoursAgo(hours), openAlerts: ['a-1'] })),
      alertMessage('m1', 1, { level: 'critical', ageS: 0, receivedMs: Date.now() }),
    ]);
    await setDispatcher(db, 'Wall', DISPATCHER.password, { sites: ['North', 'South'], isReadOnly: true });
    const { page, problems } = await openPage({ locale: 'en-GB' });
    await signInAt(page, dashboardUrl, { ...DISPATCHER, name: 'Wall' });
    await page.getByText('1 to 120 of 130').waitFor();
    expect(await page.getByRole('button', { name: 'Acknowledge' }).count()).toBe(0);
    await page.getByRole('button', { name: 'Next' }).click();
    await page.getByRole('link', { name: 'm130' }).waitFor();

    await page.getByLabel('Site', { exact: true }).selectOption('South');
    await page.getByRole('link', { name: 'Report' }).click();
    const row = page.getByRole('row', { name: 'm1 2.0' });
    await row.waitFor();
    const cells = await page.getByRole('row', { name: /^m1 / }).getByRole('cell').allTextContents();
    const headings = await page.getByRole('columnheader').allTextContents();
    expect(headings.map((heading, i) => `${heading} ${cells[i]}`).join(', ')).toBe(
      'Running 2.0, Judged 2.0, Silent trial 0.0, Not worn 0.0, Too noisy 0.0, Not judged 0.0, On a break 0.0, Not reported 0.0, Parked 0.0, ' +
        'Breaks overdue 0, Strain warnings 0, Sensor 0, Other 0, Critical 1, Not acknowledged 1, Median wait –, Longest wait –',
    );
    await row.getByRole('link').click();
    await page.getByRole('img', { name: 'alerts: 1' }).waitFor();
    expect(await page.locator('.day .bar-judging').count()).toBeGreaterThan(0);
    expect(problems).toEqual([]);

    // The page of a machine that has left these sites must not go on showing its last state.
    await db.transaction().execute((tx) => changeAccount(tx, 'm1', { site: 'Other' }));
    await page.getByRole('list', { name: 'Now' }).waitFor({ state: 'detached' });
  });

  it('never makes an alert look smaller, and shows a critical one on every page', async () => {
    const { dashboardUrl, addUnit } = await startOwnFleet();
    const [a, b] = [await addUnit('a', { site: 'North' }), await addUnit('b', { site: 'South' })];
    const { page, problems } = await openPage();
    await signInAt(page, dashboardUrl, DISPATCHER);
    const card = page.locator('.machine').first();
    const reads = (...words: string[]) =>
      eventually(async () => expect(await card.locator('.headline').allTextContents()).toEqual(words));
    a.raise('wire', 'notice', 'sensor');
    a.uplink.changeActivity('judging');
    await reads('Wiring fault suspected');
    expect(await card.textContent()).not.toContain('not worn');
    a.raise('x', 'critical');
    a.raise('due', 'warning', 'break-due');
    await reads('Strain, critical');
    await acknowledge(page, '');
    await reads('Strain, critical', 'Also: Break due');
    await acknowledge(page, '');
    await reads('Strain, critical');
    a.uplink.forward({ type: 'alert-cleared', timeS: 9, id: 'x', endedBy: 'driver' });
    await page.getByText('ended by the driver').waitFor();
    a.raise('unseen', 'critical', 'pulse');
    a.clear('unseen');
    await reads('Break due', 'Also, not acknowledged: Check on this driver now, critical');

    await page.getByRole('searchbox').fill('a');
    b.raise('y', 'critical');
    const banner = page.getByRole('alert', { name: 'Critical alerts elsewhere' });
    await banner.getByRole('link', { name: 'b' }).waitFor();
    await page.getByLabel('Site', { exact: true }).selectOption('North');
    for (const address of ['#/report', '#/units/a', '#/']) {
      await page.goto(`${dashboardUrl}/?site=North${address}`);
      await page.reload();
      await banner.getByText('Strain, critical').waitFor();
    }
    await banner.getByRole('link').click();
    await acknowledge(page, '');
    await page.getByRole('link', { name: 'Report' }).click();
    await banner.getByRole('link', { name: 'b' }).waitFor({ state: 'detached' });
    for (let n = 0; n < 11; n++) (await addUnit(`n${n}`)).raise('z', 'critical');
    await banner.getByText('elsewhere: more than 10').waitFor();
    // The pulse alert of `a` has ended, so it must not push out one that stands.
    (await addUnit('first')).raise('p', 'critical', 'pulse');
    await eventually(async () => expect(await banner.getByRole('link').first().textContent()).toBe('first'));
    expect(await banner.getByRole('link').allTextContents()).not.toContain('a');
    await page.evaluate(() => scrollBy(0, 2000));
    expect((await page.locator('.banners').boundingBox()).y).toBe(0);
    expect(problems).toEqual([]);
  });

  it("keeps a report's choices in the address, and follows a sign-in in another tab", async () => {
    const { db, dashboardUrl } = await startOwnFleet();
    for (const site of ['North', 'South']) await enroll(db, site, { site });
    await setDispatcher(db, 'Night shift', DISPATCHER.password);
    const { page, problems } = await openPage();
    await signInAt(page, `${dashboardUrl}/#/report`, DISPATCHER);
    await page.getByLabel('Site', { exact: true }).selectOption('South');
    const [first, last] = ['First day', 'Last day'].map((label) => page.getByLabel(label));
    const table = page.getByRole('table').first();
    await first.fill('2026-03-02');
    for (const [day, words] of [
      ['2026-03-01', 'is before the first'],
      ['', 'days that exist'],
    ]) {
      await last.fill(day);
      await page.getByText(words).waitFor();
      expect(await table.count()).toBe(0);
    }
    await last.fill('2026-03-04');
    for (const name of ['Machines', 'Report']) await page.getByRole('link', { name }).click();
    expect(page.url()).toContain('?site=South&first=2026-03-02&last=2026-03-04#/report');

    const second = await page.context().newPage();
    await second.goto(page.url());
    expect(await second.getByLabel('Last day').inputValue()).toBe('2026-03-04');
    expect(await second.getByRole('table').first().textContent()).not.toContain('North');
    await second.getByRole('button', { name: 'Sign out' }).click();
    await signInAt(second, dashboardUrl, { ...DISPATCHER, name: 'Night shift' });
    await page.locator('.who', { hasText: 'Night shift' }).waitFor();
    expect(problems).toEqual([]);
  });

  describeWithExternalFleet('with two instances', () => {
    it('shows on one what was done on the other, and says when the broker is away', async () => {
      const rig = await startRig('external');
      const [password] = await rig.enroll(['a']);
      const pages = await Promise.all(rig.servers.map(async () => (await openPage()).page));
      for (const [i, page] of pages.entries()) await signInAt(page, rig.servers[i].url, DISPATCHER);
      (await startUplink(rig.brokerUrl, { unit: 'a', password, tls: rig.tls })).raise('x', 'critical');
      await acknowledge(pages[0], 'On my way');
      await pages[1].getByText('On my way').first().waitFor();
      await rig.mosquitto!.kill();
      await pages[1].getByText('cannot reach its broker').waitFor();
      expect((await fetch(`${rig.servers[0].url}/health`)).status).toBe(503);
    });
  });
});
