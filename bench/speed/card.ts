import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Runs `measure` on a real ext4 file system of its own. `subject` names what is left out without root. */
export async function withCard(subject: string, measure: (card: string) => Promise<void>): Promise<void> {
  if (process.getuid?.() !== 0)
    return console.log(`\n${subject} are not measured: mounting a file system needs root.`);
  const dir = mkdtempSync(join(tmpdir(), 'cabpulse-bench-'));
  const [image, card] = [join(dir, 'card.img'), join(dir, 'card')];
  mkdirSync(card);
  const options = ['-q', '-b', '4096', '-E', 'lazy_itable_init=0,lazy_journal_init=0'];
  execFileSync('mkfs.ext4', [...options, image, '256M']);
  execFileSync('mount', ['-o', 'loop,noatime', image, card]);
  try {
    await measure(card);
  } finally {
    execFileSync('umount', [card]);
    rmSync(dir, { recursive: true });
  }
}
