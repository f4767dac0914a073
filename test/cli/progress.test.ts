import { afterEach, expect, it, vi } from 'vitest';
import { readRecorded } from '../../src/analysis/recorded.js';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { eraseProgress, progressBar } from '../../src/cli/progress.js';
import { beltAt, bodyFile } from '../support/body.js';

afterEach(() => {
  vi.restoreAllMocks();
  process.stderr.isTTY = false;
});

it('draws on a terminal once reading has taken a while, and leaves the line empty', () => {
  process.stderr.isTTY = false;
  expect(progressBar('day.edf')).toBeUndefined();
  process.stderr.isTTY = true;
  const [now, write] = [
    vi.spyOn(performance, 'now').mockReturnValue(0),
    vi.spyOn(process.stderr, 'write').mockReturnValue(true),
  ];
  const draw = progressBar('/data/day.edf');
  draw(0.1);
  now.mockReturnValue(600);
  draw(0.5);
  eraseProgress();
  expect(write.mock.calls.flat()).toEqual(['\r\x1b[Kday.edf [############............] 50%', '\r\x1b[K']);
});

it('goes from start to end once, though each channel is a pass of its own', async () => {
  const shares: number[] = [];
  await readRecorded(
    bodyFile({ RESP: beltAt(12), TEMP: () => 33 }),
    { onProgress: (share) => shares.push(share) },
    DEFAULT_SETTINGS,
  );
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect([shares[0] < 0.1, shares.at(-1)]).toEqual([true, expect.closeTo(1)]);
});
