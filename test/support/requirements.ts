import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, it } from 'vitest';
import { findProgram } from '../../rig/service.js';
import { packageFile } from '../../src/base/package-file.js';

/** A suite that is skipped visibly when its requirement is absent, and fails instead under CI. */
export function describeRequiring(present: boolean, requirement: string) {
  return (title: string, suite: () => void) => {
    if (present) return describe(title, suite);
    return describe(title, () => {
      it.runIf(process.env.CI === 'true')(`needs ${requirement}`, () => {
        throw new Error(`CI must provide ${requirement}`);
      });
    });
  };
}

const recordingsDir = process.env.CABPULSE_RECORDINGS;

export const recording = (path: string) => resolve(recordingsDir ?? '', path);

export const describeWithRecordings = describeRequiring(
  recordingsDir !== undefined && existsSync(recording('mitdb')),
  'the public recordings in CABPULSE_RECORDINGS',
);

export const describeWithPrograms = (...names: string[]) =>
  describeRequiring(names.every(findProgram), `${names.join(', ')}, from the packages that .ci/run installs`);

/** For optional dependencies, which need a compiler to install. */
export const describeWithPackages = (packages: string[], programs: string[]) =>
  describeRequiring(
    packages.every((name) => existsSync(packageFile(`node_modules/${name}`))) && programs.every(findProgram),
    [...packages, ...programs].join(', '),
  );

export const describeWithMosquitto = describeWithPrograms('mosquitto');
export const describeWithBrowser = describeRequiring(
  ['chromium-headless-shell', 'chromium'].some(findProgram),
  'Chromium, from the packages that .ci/run installs',
);
