import { existsSync, readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { readAnnotations } from '../../../rig/datasets/annotations.js';
import { readBreathLabels } from '../../../src/io/recordings/breath-labels.js';
import { openHeartSignal } from '../../../src/io/recordings/open.js';
import { readCaseFile } from '../../../src/io/storage/case-file.js';
import { loadSettings } from '../../../src/io/storage/settings-file.js';
import { windowCase } from '../../support/cases.js';
import { scratchDir, scratchFile } from '../../support/scratch.js';
import { allowInputError, edfFile, int16, lines, readHeart, wfdbRecord } from './support.js';

function sparseFile(name: string, bytes: number) {
  const path = scratchFile(name, 'x');
  truncateSync(path, bytes);
  return path;
}

describe('opening a recording', () => {
  it.each([
    [/no such file/, () => join(scratchDir(), 'absent.csv')],
    [/is a folder/, scratchDir],
    [/is empty/, () => scratchFile('a.edf', '')],
    [/is binary/, () => scratchFile('a.csv', Buffer.of(1, 2, 3, 4, 5))],
    [/is not an Excel workbook/, () => scratchFile('a.xlsx', 'PK')],
    [/\.ods files are not supported/, () => scratchFile('a.ods', 'PK')],
    [/in AcqKnowledge, save .* as text/, () => scratchFile('a.ACQ', 'x')],
    [/export the beat intervals/, () => scratchFile('a.fit', 'x')],
    [/writematrix/, () => scratchFile('a.mat', 'x')],
    [/ISHNE .* export EDF/, () => scratchFile('a.ecg', 'ISHNE1.0\0\0')],
    [/larger than the limit of 32 GiB/, () => sparseFile('a.csv', 33 * 2 ** 30)],
    [/larger than the limit of 32 MiB/, () => sparseFile('a.xlsx', 33 * 2 ** 20)],
    [
      /unpacks to more than/,
      () => scratchFile('a.xlsx', zipSync({ 'a.xml': new Uint8Array(129 << 20) }, { level: 1 })),
    ],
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

const WORKBOOK = await writeExcelFile([['RR'], [800], [810]]).toBuffer();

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
    ['clock times', 'Time;RR\n23:59:59,2;800\n00:00:00,1;900\n00:00:00,9;800\n', asFile('a.csv')],
    ['clock beats', '1:00:00.5 PM\n1:00:01.3 PM\n1:00:02.2 PM\n', asFile('a.txt')],
    ['Polar', '[Params]\nInterval=238\n[HRData]\n800\n810\n', asFile('a.hrm')],
    [
      'OpenSignals',
      '# OpenSignals Text File Format\n# {"a":{"sampling rate":100,"sensor":["ECG"],"column":["nSeq","A1"]}}\n15\t500\n0\t510\n1\t490\n',
      asFile('a.txt'),
    ],
    ['Empatica intervals', '1600000000.0, IBI\n1.5,0.8\n2.3,0.8\n', asFile('IBI.csv')],
    ['Empatica heart rate', '1600000000.0\n1.0\n70\n71\n', asFile('HR.csv')],
    ['serial log', lines(4, (i) => `12:00:${i}0.000 -> ${i === 2 ? '!' : 'ECG:512'}`), asFile('a.txt')],
    ['workbook', WORKBOOK, asFile('a.xlsx')],
    [
      'breath labels',
      'time,class\n1.5,smooth\n6,flat\n',
      (bytes: Buffer) => readBreathLabels(scratchFile('a.csv', bytes)),
    ],
    [
      'settings',
      '{"alerts":{"snoozeS":60},"classifier":{"weights":{"sdnn":1}}}',
      async (bytes: Buffer) => loadSettings('', scratchFile('a.json', bytes)),
    ],
    [
      'cases',
      JSON.stringify({ version: 1, cases: [windowCase('a')] }),
      async (bytes: Buffer) => readCaseFile(scratchFile('a.json', bytes)),
    ],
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
