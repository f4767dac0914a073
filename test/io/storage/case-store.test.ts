import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { readCaseFile } from '../../../src/io/storage/case-file.js';
import { CaseStore } from '../../../src/io/storage/case-store.js';
import { relabelled } from '../../../src/io/storage/review.js';
import { windowCase } from '../../support/cases.js';
import { scratchDir } from '../../support/scratch.js';

const shippedWith = (...ids: string[]) => ({
  version: 1,
  learned: { weights: { meanNN: 1 }, k: ids.length },
  cases: ids.map((id) => windowCase(id, { person: 'public/1' })),
});
const labels = async (store: CaseStore) =>
  Object.fromEntries((await store.read()).cases.map(({ id, label }) => [id, label]));

it('keeps what the user added, relabelled and deleted through an upgrade of the shipped library', async () => {
  const dir = scratchDir();
  const before = new CaseStore(dir, vi.fn(), shippedWith('a', 'b', 'retired'));
  await before.add([windowCase('mine', { label: 'medium' })]);
  await before.revise(['a'], (known) => relabelled(known, 'high'));
  await before.remove(['b']);
  const after = new CaseStore(dir, vi.fn(), shippedWith('a', 'b', 'c', 'd'));
  expect(await labels(after)).toEqual({ mine: 'medium', a: 'high', c: 'low', d: 'low' });
  expect((await after.read()).learned.k).toBe(4);
});

it('changes all of a batch or none of it', async () => {
  const store = new CaseStore(scratchDir(), vi.fn(), shippedWith());
  const merge = (...cases) => store.merge({ version: 1, cases }, false);
  await store.add([windowCase('a')]);
  await expect(merge(windowCase('b'), windowCase('a', { label: 'high' }))).rejects.toThrow(/case a: differs/);
  await expect(store.remove(['a', 'typo'])).rejects.toThrow(/case typo: no such case/);
  expect(await labels(store)).toEqual({ a: 'low' });
  expect(await merge(windowCase('a'), windowCase('b'))).toBe(1);
});

it('is restored whole from a copy of its file', async () => {
  const dir = scratchDir();
  const original = new CaseStore(dir, vi.fn(), shippedWith('a', 'b'));
  await original.revise(['a'], (known) => relabelled(known, 'high'));
  await original.remove(['b']);
  await original.saveModel({ weights: { hf: 1 }, k: 5 });
  const restored = new CaseStore(scratchDir(), vi.fn(), shippedWith('a', 'b'));
  await restored.merge(readCaseFile(join(dir, 'cases.json')), false);
  expect(await restored.read()).toEqual(await original.read());
});

it.each(['', '{"version":1,"cases":[{"id":"half', '{"version":1,"cases":[{"id":"a"}]}'])(
  'sets the damaged file %j aside',
  async (content) => {
    const dir = scratchDir();
    writeFileSync(join(dir, 'cases.json'), content);
    const warn = vi.fn();
    const store = new CaseStore(dir, warn, shippedWith());
    await store.add([windowCase('new')]);
    const aside = readdirSync(dir).find((name) => name.includes('damaged'))!;
    expect(readFileSync(join(dir, aside), 'utf8')).toBe(content);
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(aside));
    expect(await labels(store)).toEqual({ new: 'low' });
  },
);

it("leaves a newer version's file as it is", async () => {
  const dir = scratchDir();
  writeFileSync(join(dir, 'cases.json'), '{"version":3}');
  await expect(new CaseStore(dir, vi.fn(), shippedWith()).add([windowCase('a')])).rejects.toThrow(
    /needs a newer cabpulse/,
  );
  expect(readFileSync(join(dir, 'cases.json'), 'utf8')).toBe('{"version":3}');
});
