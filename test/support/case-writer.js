// Adds cases for ever, and prints each id once the store has confirmed it.
import { writeSync } from 'node:fs';
import { CaseStore } from '../../dist/io/storage/case-store.js';

const [dataDir, template] = process.argv.slice(2);
const known = JSON.parse(template);
const store = new CaseStore(dataDir, (message) => writeSync(2, message), { version: 1, cases: [] });
for (let count = 0; ; count++) {
  const id = `${known.id}-${count}`;
  await store.add([{ ...known, id }]);
  writeSync(1, `${id}\n`);
}
