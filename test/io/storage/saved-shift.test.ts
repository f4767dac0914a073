import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { makePrivateFolder } from '../../../src/io/storage/durable.js';
import { SavedShiftFiles } from '../../../src/io/storage/saved-shift.js';
import { newCab, play } from '../../support/monitor.js';
import { scratchDir } from '../../support/scratch.js';

const { machine, driver } = play(newCab(), [[20, 70]]).toSave;
const shift = (shiftId: string) => ({
  shiftId,
  cab: { clockTime: '2026-03-02T10:00:00.000Z', nextSaveS: 0, machine, driver },
});

async function filesWith(...ids: string[]) {
  const dir = scratchDir();
  const files = new SavedShiftFiles(dir);
  await makePrivateFolder(files.folder);
  for (const id of ids) await files.write(shift(id));
  return { files, newest: join(files.folder, 'odd.json'), reopened: new SavedShiftFiles(dir) };
}

it('gives the newest shift, and goes on in the other file', async () => {
  const { reopened } = await filesWith('a', 'b', 'c');
  expect(await reopened.read()).toEqual(shift('c'));
  await reopened.write(shift('d'));
  expect(readFileSync(join(reopened.folder, 'odd.json'), 'utf8')).toContain('"c"');
});

it.each([
  ['cut', (text) => text.slice(0, 500)],
  ['zeroed', (text) => '\0'.repeat(text.length)],
  ['partly old, yet valid JSON', (text) => text.replace('"nextSaveS":0', '"nextSaveS":1')],
])('falls back on the save before when the newest is %s', async (_, tear) => {
  const { newest, reopened } = await filesWith('a', 'b', 'c');
  writeFileSync(newest, tear(readFileSync(newest, 'utf8')));
  expect((await reopened.read()).shiftId).toBe('b');
});

it("refuses a newer release's file", async () => {
  const { newest, reopened } = await filesWith('a');
  writeFileSync(newest, '{"version":99}');
  await expect(reopened.read()).rejects.toThrow('needs a newer cabpulse');
});

it('erases the shift of that driver only', async () => {
  const { files } = await filesWith('a', 'b');
  await files.eraseDriver('ad');
  expect(readdirSync(files.folder)).toHaveLength(2);
  await files.eraseDriver('ada');
  expect(readdirSync(files.folder)).toEqual([]);
});
