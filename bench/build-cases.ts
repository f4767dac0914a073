import { writeFileSync } from 'node:fs';
import { buildShippedCases } from './public-cases.js';

const cases = await buildShippedCases();
// One case a line, so that a rebuild makes a readable diff.
const lines = cases.map((one) => JSON.stringify(one)).join(',\n');
writeFileSync('cases/library.json', `{"version":1,"cases":[\n${lines}\n]}\n`);
console.log(`Wrote ${cases.length} cases to cases/library.json`);
