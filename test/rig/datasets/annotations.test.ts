import { describe, expect, it } from 'vitest';
import { readAnnotations, readBeatAnnotations } from '../../../rig/datasets/annotations.js';
import { int16 } from '../../io/recordings/support.js';
import { describeWithRecordings, recording } from '../../support/requirements.js';
import { scratchFile } from '../../support/scratch.js';

const word = (code: number, argument: number) => int16((code << 10) | argument);

describe('MIT annotations', () => {
  const bytes = Buffer.concat([
    ...[word(28, 5), word(63, 3), Buffer.from('(VT\0')],
    ...[word(1, 10), word(61, 1)],
    ...[word(59, 0), int16(1, 2), word(5, 0)],
    ...[word(32, 1), word(31, 1), word(33, 1), word(14, 1), word(0, 0)],
  ]);

  it('reads symbols, notes and long skips', async () => {
    const path = scratchFile('r.atr', bytes);
    const beats = [
      { sample: 15, symbol: 'N' },
      { sample: 65_553, symbol: 'V' },
    ];
    expect(await readBeatAnnotations(path)).toEqual(beats);
    expect(await readAnnotations(path)).toEqual([
      { sample: 5, symbol: '+', note: '(VT' },
      ...beats,
      ...[...'[!]~'].map((symbol, i) => ({ sample: 65_554 + i, symbol })),
    ]);
  });

  it('names a truncated file', async () => {
    await expect(readAnnotations(scratchFile('r.atr', bytes.subarray(0, 15)))).rejects.toThrow(/truncated/);
  });
});

describeWithRecordings('MIT-BIH annotations', () => {
  it('counts the published beats of record 101', async () => {
    expect(await readBeatAnnotations(recording('mitdb/101.atr'))).toHaveLength(1865);
  });
});
