// Boots a copy of a built root, runs one script in it, and stops it: run.js ROOT_FOLDER WORK_FOLDER SCRIPT [FILE...]
import { readFileSync } from 'node:fs';
import { Guest } from './guest.js';

const [rootDir, workDir, script, ...files] = process.argv.slice(2);
if (!rootDir || !workDir || !script) throw new Error('give ROOT_FOLDER WORK_FOLDER SCRIPT [FILE...]');

const guest = new Guest(rootDir, workDir);
guest.onLine = console.log;
guest.resetDisk();
for (const file of files) guest.copyIn(file);
await guest.boot();
await guest.run(readFileSync(script, 'utf8')).finally(() => guest.cutPower());
