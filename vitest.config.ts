import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // Only a guard against hangs: speed is measured by the benchmark, never by a test.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
