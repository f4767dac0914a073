// The order of the steps, with systemd and the releases played by stand-ins. rig/guest runs the real ones.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { packageFile } from '../../src/base/package-file.js';
import { describeWithPrograms } from '../support/requirements.js';
import { scratchDir } from '../support/scratch.js';

/** Each command that changes the disk is a step, and the power goes at step number CUT. */
const STAND_INS = `
step() {
  echo >>"$DESTDIR/steps"
  mapfile steps <"$DESTDIR/steps"
  [ \${#steps[@]} -lt "$CUT" ] || kill -9 $$
}
for name in mv ln cp rm; do eval "$name() { step; command $name \\"\\$@\\"; }"; done
sync() { :; }
sleep() { :; }
dpkg-query() { cat "$DESTDIR/usr/lib/cabpulse/release/name"; }
systemctl() {
  case "$*" in
    'start --wait cabpulse-trial') "$0" try ;;
    *is-enabled*) [ -e "$DESTDIR/etc/systemd/system/$3.service" ] ;;
    show*) if grep -q hangs "$DESTDIR/opt/cabpulse/name"; then echo $RANDOM$RANDOM; fi ;;
  esac
}`;

function newMachine() {
  const root = scratchDir();
  const at = (path: string) => join(root, path);
  const write = (path: string, text: string) => {
    mkdirSync(dirname(at(path)), { recursive: true });
    writeFileSync(at(path), text, { mode: 0o755 });
  };
  write('stand-ins', STAND_INS);
  for (const folder of ['run/systemd/system', 'etc/systemd/system'])
    mkdirSync(at(folder), { recursive: true });
  const layOut = (folder: string, name: string) => {
    rmSync(at(folder), { recursive: true, force: true });
    write(`${folder}/name`, name);
    write(`${folder}/bin/node`, `#!/bin/sh\n[ ${name} != unloadable ]`);
    const service = '"$DESTDIR/etc/systemd/system/cabpulse-$1.service"';
    write(`${folder}/systemd/install.sh`, `#!/bin/sh\nprintf ${name} >${service}; [ ${name} != crashes ]`);
  };
  const run = (action: string, env = {}) => {
    write('steps', '');
    return spawnSync(packageFile('packaging/files/usr/lib/cabpulse/switch-release'), [action], {
      env: { PATH: process.env.PATH, DESTDIR: root, BASH_ENV: at('stand-ins'), CUT: '999', ...env },
      encoding: 'utf8',
    });
  };
  const read = (path: string) => (existsSync(at(path)) ? readFileSync(at(path), 'utf8') : null);
  return {
    at,
    read,
    run,
    install(name: string, env = {}) {
      layOut('usr/lib/cabpulse/release', name);
      return run('install', env);
    },
    installByScript(name: string) {
      layOut('opt/cabpulse', name);
      write('etc/systemd/system/cabpulse-monitor.service', name);
    },
    boot: () => read('opt/cabpulse-releases/on-trial') !== null && expect(run('try').status).toBe(0),
    state: () => ({
      release: read('opt/cabpulse/name'),
      service: read('etc/systemd/system/cabpulse-monitor.service'),
      refused: read('opt/cabpulse-releases/refused')?.trim().split('=')[1],
    }),
  };
}

describeWithPrograms('bash', 'dpkg')('switching releases', () => {
  it.each([
    ['install', 'new'],
    ['install', 'hangs'],
    ['installByScript', 'new'],
    ['installByScript', 'crashes'],
  ])('after %s, a power cut at any step towards "%s" leaves a release that works', (first, next) => {
    const isGood = next === 'new';
    for (let cut = 1; ; cut++) {
      const machine = newMachine();
      machine[first]('old');
      const { status, signal } = machine.install(next, { CUT: `${cut}` });
      const wasCut = signal !== null || machine.read('steps').length >= cut;
      machine.boot();
      const { release, service, refused } = machine.state();
      expect(isGood ? ['old', 'new'] : ['old'], `cut at step ${cut}`).toContain(release);
      expect(service).toBe(release);
      if (wasCut) continue;
      expect([status, release, refused]).toEqual(isGood ? [0, 'new', undefined] : [1, 'old', next]);
      expect(
        readdirSync(machine.at('opt/cabpulse-releases')).filter((name) => name.includes('.')),
      ).toHaveLength(1);
      expect(cut).toBeGreaterThan(10);
      return;
    }
  });

  it('touches nothing for a release that fails its check, and forgets a rollback at the next good one', () => {
    const machine = newMachine();
    machine.install('old');
    machine.install('crashes');
    expect(machine.install('unloadable')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/its check/),
    });
    expect(machine.state()).toEqual({ release: 'old', service: 'old', refused: 'crashes' });
    machine.install('new');
    expect(machine.state()).toEqual({ release: 'new', service: 'new' });
  });

  it('starts no monitor on a fleet server', () => {
    const machine = newMachine();
    machine.install('old', { CABPULSE_ROLE: 'fleet' });
    machine.install('new');
    expect([machine.state().service, machine.read('etc/systemd/system/cabpulse-fleet.service')]).toEqual([
      null,
      'new',
    ]);
  });

  it('removes its own releases, and gives back a script install that it never replaced', () => {
    const machine = newMachine();
    machine.installByScript('old');
    machine.install('crashes');
    expect(machine.run('remove').status).toBe(0);
    expect(machine.state()).toEqual({ release: 'old', service: 'old' });
    expect(lstatSync(machine.at('opt/cabpulse')).isDirectory()).toBe(true);
    machine.install('new');
    writeFileSync(machine.at('etc/systemd/system/cabpulse-mosquitto.service'), '');
    expect(machine.run('remove').status).toBe(0);
    for (const folder of ['opt', 'etc/systemd/system']) expect(readdirSync(machine.at(folder))).toEqual([]);
  });
});
