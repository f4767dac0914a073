import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseMeasurement } from '../../../../src/unit/hardware/strap/measurement.js';

it.each([
  ['0048', { bpm: 72, hasContact: true, intervalsMs: [] }],
  ['0448', { bpm: 72, hasContact: false, intervalsMs: [] }],
  ['16480004 0003', { bpm: 72, hasContact: true, intervalsMs: [1000, 750] }],
  ['19 0401 3412 0001', { bpm: 260, hasContact: true, intervalsMs: [250] }],
  ['', null],
  ['0148', null],
  ['104800', null],
])('reads %s', (hex, expected) => {
  expect(parseMeasurement(Buffer.from(hex.replaceAll(' ', ''), 'hex'))).toEqual(expected);
});

it('takes any bytes, and finds no more intervals than they have room for', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 24 }), (bytes) => {
      const count = parseMeasurement(Buffer.from(bytes))?.intervalsMs.length ?? 0;
      expect(2 * count).toBeLessThanOrEqual(Math.max(0, bytes.length - 2));
    }),
  );
});
