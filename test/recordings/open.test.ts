import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { openHeartSignal } from '../../src/recordings/open.js';
import { readAnnotations } from '../../src/recordings/wfdb/annotations.js';
import { scratchDir, scratchFile } from '../support/scratch.js';
import { allowInputError, edfFile, int16, lines, readHeart, wfdbRecord } from './support.js';

describe('opening a recording', () => {
  it.each([
    [/no such file/, () => join(scratchDir(), 'absent.csv')],
    [/is a folder/, scratchDir],
    [/is empty/, () => scratchFile('a.edf', '')],
    [/is binary/, () => scratchFile('a.csv', Buffer.of(1, 2, 3, 4, 5))],
    [/\.xlsx files are not supported/, () => scratchFile('a.xlsx', 'PK')],
    [/give its header, .*r\.hea/, () => wfdbRecord('r 1\nr.dat 16\n', int16(1)).replace(/hea$/, 'dat')],
  ])('refuses with %s', async (message, makePath) => {
    const error = { name: 'InputError', message: expect.stringMatching(message) };
    await expect(openHeartSignal(makePath())).rejects.toMatchObject(error);
  });

  it.runIf(existsSync('/proc/self/fd'))('holds no file open for a reader dropped midway', async () => {
    const path = scratchFile('a.csv', `ecg\n${lines(100_000, (i) => i % 9)}`);
    const before = readdirSync('/proc/self/fd').length;
    const { blocks } = await openHeartSignal(path, { rateHz: 250 });
    await blocks[Symbol.asyncIterator]().next();
    expect(readdirSync('/proc/self/fd')).toHaveLength(before);
  });
});

describe('damaged input gives data or an InputError', () => {
  const insertion = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom(...'",;\t\n\r -.#09', '1e999', '99999999').map((text) => Buffer.from(text)),
  );
  const damaged = (original: string | Buffer) =>
    fc
      .array(fc.tuple(fc.nat(original.length), fc.nat(8), insertion), { maxLength: 4 })
      .map((edits) =>
        edits.reduce(
          (bytes, [at, cut, added]) =>
            Buffer.concat([
              bytes.subarray(0, at),
              added,
              bytes.subarray(at + (cut > 4 ? added.length : cut)),
            ]),
          Buffer.from(original),
        ),
      );
  const asFile = (name: string) => (bytes: Buffer) => readHeart(scratchFile(name, bytes));

  it.each([
    ['ECG text', `# fs=250\ntime,"ECG"\n${lines(8, (i) => `${i / 250},${i % 3}.5`)}`, asFile('a.csv')],
    ['intervals', 't;RR\n0,8;800\n1,7;900\n2,5;800\n', asFile('a.csv')],
    ['beats', '0.5\n1.3\n2.2\n3.0\n', asFile('a.txt')],
    ['heart rate', 't hr\n0 70\n1 71\n5 72\n6 70\n', asFile('a.txt')],
    ['LabVIEW', 'LabVIEW Measurement\nDelta_X\t0.004\nX_Value\tECG\n\t1\n\t2\n', asFile('a.lvm')],
    ['EDF', edfFile([['ECG', 2]], int16(1, 2, 3, 4)), asFile('a.edf')],
    [
      'WFDB',
      'r 2 360 2\nr.dat 212x2:1+1 200(0)/mV 12 0 0 0 0 ECG\nr.dat 212\n',
      (bytes: Buffer) => readHeart(wfdbRecord(bytes, Buffer.alloc(12, 7))),
    ],
    [
      'annotations',
      int16(1030, 59 << 10, 0, 9, 1030, (63 << 10) | 2, 65, 0),
      (bytes: Buffer) => readAnnotations(scratchFile('a.atr', bytes)),
    ],
  ])('%s', async (_, original, read) => {
    await fc.assert(
      fc.asyncProperty(damaged(original), async (bytes) => void (await read(bytes).catch(allowInputError))),
    );
  });
});
