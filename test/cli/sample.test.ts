import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { packageFile } from '../../src/base/package-file.js';
import { program } from '../support/bundle.js';
import { cabpulse, cabpulseJson } from '../support/cli.js';
import { scratchDir } from '../support/scratch.js';

it('writes the files on which every example in the manual runs', async () => {
  const folder = scratchDir();
  await cabpulseJson('sample', folder);
  const pages = ['README.md', ...readdirSync(packageFile('docs')).map((name) => `docs/${name}`)];
  const examples = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) => [
      ...readFileSync(packageFile(page), 'utf8').matchAll(
        /^(?:\S+=\S+ )?cabpulse (.*\.(?:hea|edf)\b[^#>\n]*)/gm,
      ),
    ])
    .map(([, words]) => words.trim().split(/ +/));
  const named = new Set(examples.flat().filter((word) => /\.(hea|edf|csv)$/.test(word)));
  expect(readdirSync(folder)).toEqual(expect.arrayContaining([...named]));
  // Servers run until they are stopped, and saved stretches come from the console.
  const ending = examples.filter(
    (words) => !words.some((word) => ['console', '--port', '--broker', 'saved'].includes(word)),
  );
  expect(ending.length).toBeGreaterThan(10);
  for (const words of ending)
    await promisify(execFile)(process.execPath, [program('main'), ...words], {
      cwd: folder,
      env: { XDG_STATE_HOME: join(folder, 'state') },
    });
}, 600_000);

it('marks them as simulated, and overwrites nothing else', async () => {
  const folder = scratchDir();
  const [rest, report] = ['rest.edf', 'r.html'].map((name) => join(folder, name));
  await cabpulseJson('sample', folder);
  expect((await cabpulseJson('analyze', rest, '--report', report)).hrv.pulseBpm).toBeCloseTo(66, 0);
  expect(readFileSync(report, 'utf8')).toContain('ECG simulated');
  writeFileSync(rest, 'a real one');
  expect(await cabpulse('sample', folder)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('rest.edf: is there already'),
  });
  expect(readFileSync(rest, 'utf8')).toBe('a real one');
});
