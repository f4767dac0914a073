import { mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { InputError } from '../../../src/base/input-error.js';
import { JsonFile } from '../../../src/io/storage/json-file.js';
import { scratchDir, scratchFile } from '../../support/scratch.js';

const schema = z.object({ version: z.literal(1), name: z.string() });
const fileAt = (path: string) => new JsonFile(path, schema, 1);
const TEXT = '{\r\n"version": 1,\r\n"name": "Åsa"\r\n}';

it('reads back what it wrote, for its owner alone and with no litter', async () => {
  const path = join(scratchDir(), 'new', 'state.json');
  expect(await fileAt(path).read()).toBeNull();
  await fileAt(path).write({ version: 1, name: 'Åsa' });
  expect(await fileAt(path).read()).toEqual({ version: 1, name: 'Åsa' });
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(readdirSync(dirname(path))).toEqual(['state.json']);
});

it('refuses to write what it would not read', async () => {
  const path = scratchFile('state.json', TEXT);
  await expect(fileAt(path).write({ version: 1, name: 7 })).rejects.toThrow(/cannot hold this name/);
  expect((await fileAt(path).read()).name).toBe('Åsa');
});

it('keeps the old content when a write fails', async () => {
  const path = scratchFile('state.json', TEXT);
  mkdirSync(`${path}.${process.pid}.tmp`);
  await expect(fileAt(path).write({ version: 1, name: 'new' })).rejects.toThrow();
  expect(readFileSync(path, 'utf8')).toBe(TEXT);
});

it.each([
  ['a byte-order mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['Windows-1252', Buffer.from(TEXT, 'latin1')],
  ['Windows-1252 on one line', Buffer.from(TEXT.replaceAll('\r\n', ''), 'latin1')],
  ['comments and a trailing comma', '// mine\n{"version": 1, /* her */ "name": "Åsa",}'],
])('reads a file saved with %s', async (_, content) => {
  expect(await fileAt(scratchFile('a.json', content)).read()).toEqual({ version: 1, name: 'Åsa' });
});

it.each([
  ['{\n"version": 1\n"name": "x"}', /a\.json:3: not valid JSON: comma expected$/],
  ['', /a\.json:1: not valid JSON: value expected$/],
  ['{"version": 1, "name": 5}', /a\.json, name: .*expected string/],
  ['{"version": 2}', /a\.json: has format version 2, which needs a newer cabpulse$/],
  ['['.repeat(100_000), /nested too deeply/],
])('names the place and cause of fault %#', async (content, message) => {
  await expect(fileAt(scratchFile('a.json', content)).read()).rejects.toThrow(message);
});

it('answers any other content with an input error', async () => {
  await fc.assert(
    fc.asyncProperty(fc.oneof(fc.uint8Array(), fc.json()), async (content) => {
      await expect(fileAt(scratchFile('a.json', content)).read()).rejects.toThrow(InputError);
    }),
  );
});
