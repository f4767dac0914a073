import { expect, it } from 'vitest';
import { AT_REST } from '../../../../src/io/simulator/shift.js';
import { cabpulse, cabpulseJson } from '../../../support/cli.js';
import { startUnit } from '../../../support/console.js';

async function afterAdaSetAPin() {
  const unit = await startUnit({ driver: 'ada' });
  const handTo = async (driver: string) => {
    await unit.ask('PUT', 'driver', { driver });
    await expect
      .poll(() => unit.play(AT_REST, 1).then(() => unit.listener.current.driver), { timeout: 30_000 })
      .toBe(driver);
  };
  const stored = () => cabpulseJson('drivers', 'shifts', 'ada', '--data-dir', unit.dataDir);
  await unit.play(AT_REST, 60);
  expect((await unit.ask('POST', 'history/pin', { newPin: '4711' })).status).toBe(200);
  const { id } = unit.listener.current.log.summary;
  await handTo('bo');
  await expect.poll(stored, { timeout: 30_000 }).toMatchObject([{ id }]);
  return { unit, handTo, stored, id };
}

it("gives no route to another driver's shifts, even to whoever signs in under their name", async () => {
  const { unit, handTo, stored, id } = await afterAdaSetAPin();
  const everything = async () => {
    const asked = { driver: 'ada', newPin: '0000' };
    const answers = [JSON.stringify(unit.listener.now)];
    for (const path of [
      'timeline',
      'drivers',
      'cases',
      'straps',
      'history',
      'history/ada',
      '../drivers/ada.json',
    ])
      answers.push(JSON.stringify((await unit.ask('GET', `${path}?driver=ada`)).body));
    for (const path of ['history', 'history/erase', 'history/pin', 'history'])
      answers.push(JSON.stringify((await unit.ask('POST', `${path}?driver=ada`, asked)).body));
    return answers.join();
  };
  expect(await everything()).not.toContain(id);
  await handTo('ada');
  expect(await everything()).not.toContain(id);
  expect((await unit.ask('POST', 'history', { pin: '0000' })).status).toBe(403);
  expect((await unit.ask('POST', 'history', { pin: '4711' })).body.shifts).toContainEqual(
    expect.objectContaining({ id }),
  );

  await unit.ask('POST', 'history/erase', { pin: '4711' });
  await unit.play(AT_REST, 30);
  await handTo('bo');
  expect(await stored()).toEqual([]);
});

it('allows five wrong PINs an hour, and lets whoever administers the unit remove a forgotten one', async () => {
  const { unit, handTo } = await afterAdaSetAPin();
  await handTo('ada');
  const statuses = [];
  for (const pin of ['1', '2', '3', '4', '5', '4711'])
    statuses.push((await unit.ask('POST', 'history', { pin })).status);
  expect(statuses).toEqual([403, 403, 403, 403, 403, 429]);
  await cabpulse('drivers', 'shifts', 'ada', '--remove-pin', '--data-dir', unit.dataDir);
  expect((await unit.ask('POST', 'history', {})).body.hasPin).toBe(false);
});
