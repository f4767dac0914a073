import { expect, it } from 'vitest';
import { AT_REST, STRESSED } from '../../src/io/simulator/shift.js';
import { startAedes } from '../support/broker.js';
import { pageOpener } from '../support/browser.js';
import { cabpulseJson } from '../support/cli.js';
import { startUnit } from '../support/console.js';
import { describeWithBrowser } from '../support/requirements.js';

const PHONE = { width: 360, height: 740 };

describeWithBrowser("the driver's own pages", () => {
  const openPage = pageOpener();

  it('follow a shift through a warning, a break, the question and the summary, in Swedish on a phone', async () => {
    const uplink = { brokerUrl: (await startAedes()).url, confirmedBy: 'broker' };
    const unit = await startUnit({ driver: 'ada', config: { unit: 'u', uplink } });
    const { page, problems } = await openPage({ locale: 'sv-SE', viewport: PHONE });
    const see = (text: string | RegExp) => page.getByText(text).first().waitFor();
    const press = (name: string) => page.getByRole('button', { name, exact: true }).last().click();
    await page.goto(`${unit.url}/#/shift`);
    await unit.play(AT_REST, 5);
    await see('Det första värdet kommer efter tio sekunder.');

    unit.machine.isWorking = true;
    await unit.play(AT_REST, 600);
    await unit.play(STRESSED, 1080);
    await see('Pulsen är fortsatt förhöjd: ta gärna rast.');
    await see('När du har stannat säkert');
    expect(await page.getByText(/Stämde det|Lugn andning/).count()).toBe(0);

    unit.machine.isWorking = false;
    await press('Jag har rast');
    await unit.play(STRESSED, 10);
    await press('Starta');
    await see('Andas in');
    await unit.play({ ...AT_REST, breathsPerMin: 6, sinusArrhythmiaMs: 100 }, 125);
    await see(/Din puls gick från (8|9)\d till (6|7)\d/);
    await press('Ja, det var jag');
    await unit.play(AT_REST, 900);
    await see(/En rast på 17 min hjälpte: puls 9\d före, 6\d efter/);
    await see('Lampa för belastning: 1. Varningar med ljud: 1.');
    await see('hade enheten rätt i 1 av 1');
    const told = await page.getByRole('region', { name: 'Vad driftledningen fick veta' }).textContent();
    expect(told).toMatch(/ta gärna rast.*Du svarade.*inte ditt id/);
    expect(told).not.toContain('hög en stund');
    await expect
      .poll(() => cabpulseJson('cases', 'list', '--data-dir', unit.dataDir), { timeout: 30_000 })
      .toMatchObject([{ label: 'high', status: 'pending' }]);

    await press('Välj en pinkod');
    await page.getByLabel('4 till 8 siffror').fill('4711');
    await press('Spara');
    await press('Lås');
    await page.getByLabel('Din pinkod').fill('1234');
    await press('Öppna');
    await see('Pinkoden är fel.');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);
    expect(problems).toEqual([]);
  });

  it.each([
    ['en', 'Card for the cab'],
    ['sv', 'Kort för hytten'],
    ['es', 'Tarjeta para la cabina'],
  ])('print the card on one page in %s', async (language, title) => {
    const unit = await startUnit({ config: { console: { language } } });
    await unit.play(AT_REST, 2);
    const { page } = await openPage();
    await page.goto(`${unit.url}/#/card`);
    await page.getByRole('heading', { name: title }).waitFor();
    const pdf = await page.pdf({ format: 'Letter', margin: { top: '1cm', bottom: '1cm' } });
    expect(pdf.toString('latin1').match(/\/Type \/Page\b/g)).toHaveLength(1);
  });
});
