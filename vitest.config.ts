import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

/** Left to `npm run test:slow`. */
const SLOW = [
  // These need a browser, PostgreSQL, Mosquitto, a compiler or systemd.
  'test/{pages,fleet,systemd,packaging}/**/*.test.ts',
  'test/unit/hardware/{pi,packages,bridge/*,strap/source}.test.ts',
  // These start or kill the program many times.
  'test/cli/{analyze,calibrate,cases,fleet,groups,pilot,sample}.test.ts',
  'test/cli/{commands,demo/demo}.test.ts',
  'test/released/*.test.ts',
  'test/unit/{console,pilot}/**/*.test.ts',
  'test/io/storage/shared-state.test.ts',
  'test/unit/{daemon,drive,replay-recording,shift-memory,stalled-disk}.test.ts',
  // This simulates whole shifts.
  'test/stress/monitor/baseline/shift-baseline.test.ts',
];

/** Other files share their process and its modules, where `vi.mock` would come too late and then stay. */
const MOCKING = ['test/unit/daemon.test.ts'];

/** Vitest reads each import through a getter, which makes signal processing several times slower than in the build. */
const resolve = {
  alias: [
    { find: /^(?:\.\.\/)+src\/(?!pages\/)/, replacement: fileURLToPath(new URL('dist/', import.meta.url)) },
  ],
};

export default defineConfig({
  test: {
    projects: [
      { extends: true, resolve, test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: SLOW } },
      { extends: true, resolve, test: { name: 'slow-shared', include: SLOW, exclude: MOCKING } },
      // Projects start in the order of their names, so this long file does not run alone at the end.
      { extends: true, test: { name: 'slow-isolated', include: MOCKING, isolate: true } },
    ],
    isolate: false,
    server: { deps: { external: [/\/dist\//] } },
    globalSetup: ['test/support/bundle.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Many tests spend their time waiting for other processes.
    maxWorkers: 3,
    // Only a guard against hangs: speed is measured by the benchmark, never by a test.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
