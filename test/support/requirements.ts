import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { describe, it } from 'vitest';

/** A suite that is skipped visibly when its requirement is absent, and fails instead under CI. */
function describeRequiring(present: boolean, requirement: string) {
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

// Debian installs the broker in /usr/sbin, which ordinary users do not have on their PATH.
export const mosquittoPath = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((dir) => join(dir, 'mosquitto'))
  .find(existsSync);

export const describeWithMosquitto = describeRequiring(mosquittoPath !== undefined, 'the mosquitto package');
