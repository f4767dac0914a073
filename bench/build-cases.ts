import { writeFileSync } from 'node:fs';
import { buildGroupCases } from '../rig/cases/groups.js';
import { buildPublicCases, HELD_OUT_PERSON, libraryWithout } from '../rig/cases/library.js';
import type { Model } from '../src/stress/cbr/learning.js';

function write(path: string, { cases, learned }: { cases: readonly object[]; learned?: Model }): void {
  const head = JSON.stringify({ version: 2, learned }).slice(0, -1);
  // One case a line, so that a rebuild makes a readable diff.
  writeFileSync(path, `${head},"cases":[\n${cases.map((one) => JSON.stringify(one)).join(',\n')}\n]}\n`);
  console.log(`Wrote ${cases.length} cases to ${path}`);
}

write('cases/library.json', libraryWithout(await buildPublicCases(), HELD_OUT_PERSON));
write('cases/groups.json', { cases: await buildGroupCases() });
