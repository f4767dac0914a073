import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { freePort } from '../../../rig/service.js';
import { eventually } from '../../support/broker.js';
import { startCabpulse } from '../../support/cli.js';
import { configFlags, sineHz } from '../../support/hardware/live.js';
import { describeWithPi, fakePi } from '../../support/hardware/pi.js';
import { scratchDir } from '../../support/scratch.js';

describeWithPi('the real onoff and i2c-bus packages', () => {
  it('read an ADS1115 whose clock is 8% fast in true time, with the header at 512', async () => {
    const pi = fakePi();
    const path = join(scratchDir(), 'sine.csv');
    const { code, stderr } = await startCabpulse(
      ['record', path, '--seconds', '6', ...configFlags({ hardware: { source: 'ads1115' } })],
      pi.env,
    ).result;
    expect(code, stderr).toBe(0);
    const volts = readFileSync(path, 'utf8')
      .trim()
      .split('\n')
      .slice(3)
      .map((line) => Number.parseFloat(line.split(',')[1]));
    expect(Math.abs(sineHz(volts, 1.65) / 5 - 1)).toBeLessThan(0.005);
    expect(Math.max(...volts.filter(Number.isFinite))).toBeCloseTo(2.65, 2);
    expect([pi.read(4, 'edge'), pi.read(20, 'direction')]).toEqual(['both', 'in']);
  });

  it('notice a chip that is unplugged, and find it again', async () => {
    const pi = fakePi();
    const { child, output, result } = startCabpulse(
      ['monitor', '--json', ...configFlags({ hardware: { source: 'ads1115' } })],
      pi.env,
    );
    await eventually(() => expect(pi.read(4, 'edge')).toBe('both'));
    rmSync(pi.chipPath);
    await eventually(() => expect(output.stdout).toContain('"cause":"missing"'));
    await eventually(() => expect(output.stderr).toContain('nothing answers at 0x48 on /dev/i2c-1'));
    writeFileSync(pi.chipPath, '');
    await eventually(() => expect(output.stderr).toContain('the signal is back'));
    child.kill('SIGTERM');
    expect((await result).code).toBe(0);
  });

  it('let the doctor name a missing bus, and a lead that is off', async () => {
    const pi = fakePi();
    const examine = (ads1115) =>
      startCabpulse(
        ['doctor', '--seconds', '8', ...configFlags({ hardware: { source: 'ads1115', ads1115 } })],
        pi.env,
      ).result;
    // Pin 7 has a pull-up, so it reads as a lead that is off.
    const [noBus, leadOff] = await Promise.all([examine({ bus: 3 }), examine({ leadOffPins: [7] })]);
    expect(noBus).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/FAULT +ads1115 +\/dev\/i2c-3 is missing; run/),
    });
    expect(leadOff.stdout).toMatch(
      /ok +sample rate +2[67]\d\.\d Hz of 250.*FAULT +lead contact +off for 100/s,
    );
  });

  it.each([
    { base: 0, label: 'pinctrl-bcm2835' },
    { base: 512, label: 'pinctrl-bcm2711' },
    { base: 571, label: 'pinctrl-rp1' },
  ])('light the panel and read its button on $label at $base, and leave all off', async (chip) => {
    const pi = fakePi(chip);
    const stream = { token: 'x'.repeat(16), port: await freePort() };
    const flags = configFlags({
      hardware: { source: 'stream', panel: 'gpio', stream },
      sensor: { faultAfterS: 1 },
    });
    const { child, output, result } = startCabpulse(['monitor', '--json', ...flags], pi.env);
    await eventually(() => expect(pi.read(22)).toBe('1'));
    pi.set(5, 0);
    await eventually(() => expect(pi.read(24)).toBe('1'));
    pi.set(5, 1);
    await eventually(() => expect(output.stdout).toMatch(/alert-acknowledged/));
    child.kill(chip.base === 512 ? 'SIGKILL' : 'SIGHUP');
    await result;
    if (chip.base === 512) {
      pi.set(24, 1);
      expect(
        (
          await startCabpulse(
            ['outputs-off', ...configFlags({ hardware: { panel: 'gpio' }, typo: 1 })],
            pi.env,
          ).result
        ).code,
      ).toBe(0);
    }
    expect([17, 27, 22, 23, 24, 25].map((pin) => pi.read(pin))).toEqual(['0', '0', '0', '0', '0', null]);
  });
});
