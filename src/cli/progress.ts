import { basename } from 'node:path';

/** A file that is read within `first` needs no bar. */
const DRAW_MS = { first: 500, next: 100 };
const BAR_CELLS = 24;
const LONGEST_NAME = 30;
const ERASE_LINE = '\r\x1b[K';

let isDrawn = false;

process.on('exit', eraseProgress);

/** Draws on a terminal only, on a line that any other output takes over. */
export function progressBar(path: string): ((share: number) => void) | undefined {
  if (!process.stderr.isTTY) return undefined;
  const name = basename(path)
    .replace(/\p{Cc}/gu, ' ')
    .slice(0, LONGEST_NAME);
  let dueMs = performance.now() + DRAW_MS.first;
  return (share) => {
    if (performance.now() < dueMs) return;
    dueMs = performance.now() + DRAW_MS.next;
    const bar = '#'.repeat(Math.round(share * BAR_CELLS)).padEnd(BAR_CELLS, '.');
    process.stderr.write(`${ERASE_LINE}${name} [${bar}] ${Math.floor(100 * share)}%`);
    isDrawn = true;
  };
}

export function eraseProgress(): void {
  if (isDrawn) process.stderr.write(ERASE_LINE);
  isDrawn = false;
}
