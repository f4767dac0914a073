import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

/**
 * The tests start hundreds of processes, and loading some 600 modules is most of what each costs. So they start a
 * bundle of the build. The tests of the packages, and `.ci/check-package`, start the build itself.
 */
export default async function bundlePrograms() {
  mkdirSync('build', { recursive: true });
  const outdir = mkdtempSync(`${process.cwd()}/build/programs-`);
  await build({
    entryPoints: [
      'dist/cli/main.js',
      'dist/analysis/pilot/worker.js',
      'test/support/*-raiser.js',
      'test/support/case-writer.js',
    ],
    entryNames: '[name]',
    outdir,
    bundle: true,
    splitting: true,
    minifyWhitespace: true,
    format: 'esm',
    platform: 'node',
    external: ['@photostructure/sqlite', 'pg-native'],
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
  });
  process.env.CABPULSE_PROGRAMS = outdir;
  // Node reads them all at each start, and no test leaves this computer.
  delete process.env.NODE_EXTRA_CA_CERTS;
  return () => rmSync(outdir, { recursive: true });
}

export const program = (name: string) => `${process.env.CABPULSE_PROGRAMS}/${name}.js`;
