import { writeFileSync } from 'node:fs';
import { buildShippedLibrary } from './public-cases.js';

const { cases, learned } = await buildShippedLibrary();
// One case a line, so that a rebuild makes a readable diff.
const lines = cases.map((one) => JSON.stringify(one)).join(',\n');
writeFileSync(
  'cases/library.json',
  `{"version":1,"learned":${JSON.stringify(learned)},"cases":[\n${lines}\n]}\n`,
);
console.log(`Wrote ${cases.length} cases to cases/library.json, and learned ${JSON.stringify(learned)}`);
