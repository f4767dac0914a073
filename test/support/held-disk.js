// Preloaded into a monitor. Its calls to the data folder wait from its first output until SIGUSR2.
// Standard error names each call that waits, and each that would block the main thread.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const dataDir = process.argv[process.argv.indexOf('--data-dir') + 1];
const say = (words) => process.stderr.write(`${words}\n`);
let held = null;

function watch(calls, names, onCall) {
  for (const name of names.filter((name) => typeof calls[name] === 'function')) {
    const call = calls[name];
    const watched = (...args) =>
      String(args[0]).startsWith(dataDir) ? onCall(`${name} ${args[0]}`, () => call(...args)) : call(...args);
    calls[name] = Object.assign(watched, call);
  }
}

watch(
  fs,
  Object.keys(fs).filter((name) => name.endsWith('Sync')),
  (what, call) => {
    say(`blocking call: ${what}`);
    return call();
  },
);
watch(fs.promises, Object.keys(fs.promises), async (what, call) => {
  if (held) say(`held call: ${what}`);
  await held;
  return call();
});
syncBuiltinESMExports();

const { write } = process.stdout;
process.stdout.write = (...args) => {
  process.stdout.write = write;
  // A call that never ends keeps a process alive too.
  const alive = setInterval(() => {}, 1000);
  held = new Promise((letGo) =>
    process.once('SIGUSR2', () => {
      held = null;
      clearInterval(alive);
      letGo();
    }),
  );
  return process.stdout.write(...args);
};
