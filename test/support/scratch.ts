import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** An empty folder that is removed when the running test ends. */
export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), 'cabpulse-test-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

export function scratchFile(name: string, content: string | Uint8Array) {
  const path = join(scratchDir(), name);
  writeFileSync(path, content);
  return path;
}
