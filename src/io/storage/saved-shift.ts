import { createHash } from 'node:crypto';
import { constants } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../base/input-error.js';
import { disk, nullIfAbsent } from './disk.js';
import { savedCabSchema } from './saved-cab-schema.js';

const VERSION = 1;
/** A file that keeps its size can be overwritten with no entry in the file system's journal. */
const SIZE_STEP_BYTES = 8192;

const shiftSchema = z.object({ shiftId: z.string(), cab: savedCabSchema });
export type SavedShift = z.infer<typeof shiftSchema>;

/**
 * The shift that a restart goes on with. Replacing a file costs an SD card some 100 kB, so two files are
 * overwritten in turn. A power cut can tear only the newer, and its checksum then tells.
 */
export class SavedShiftFiles {
  readonly folder: string;
  private serial = 0;

  constructor(dataDir: string) {
    this.folder = join(dataDir, 'shift');
  }

  async read(): Promise<SavedShift | undefined> {
    const slots = [await this.readSlot(0), await this.readSlot(1)].filter((slot) => slot !== null);
    slots.sort((a, b) => b.serial - a.serial);
    this.serial = slots[0]?.serial ?? 0;
    return slots[0]?.shift;
  }

  async write(shift: SavedShift): Promise<void> {
    const serial = this.serial + 1;
    const text = JSON.stringify({ version: VERSION, serial, sha256: checksum({ serial, shift }), shift });
    const bytes = Buffer.alloc(SIZE_STEP_BYTES * Math.ceil(Buffer.byteLength(text) / SIZE_STEP_BYTES), ' ');
    bytes.write(text);
    await disk.withFile(this.pathOf(serial), constants.O_WRONLY | constants.O_CREAT, async (file) => {
      await file.writeFile(bytes);
      if ((await file.stat()).size > bytes.length) await file.truncate(bytes.length);
      await file.datasync();
    });
    this.serial = serial;
  }

  /** Goes by the text, so that a torn file or a newer release's goes too. */
  async eraseDriver(driver: string): Promise<void> {
    for (const path of [this.pathOf(0), this.pathOf(1)]) {
      const bytes = await disk.readFile(path).catch(nullIfAbsent);
      if (bytes?.includes(`"name":${JSON.stringify(driver)}`)) await disk.rm(path);
    }
  }

  private pathOf(serial: number): string {
    return join(this.folder, serial % 2 === 0 ? 'even.json' : 'odd.json');
  }

  private async readSlot(slot: number): Promise<{ serial: number; shift: SavedShift } | null> {
    const path = this.pathOf(slot);
    const bytes = await disk.readFile(path).catch(nullIfAbsent);
    const { version, serial, sha256, shift } = parsedOrEmpty(String(bytes));
    if (Number(version) > VERSION)
      throw new InputError(path, `has format version ${version}, which needs a newer cabpulse`);
    const { data } = shiftSchema.safeParse(shift);
    return data && sha256 === checksum({ serial, shift }) ? { serial: Number(serial), shift: data } : null;
  }
}

function parsedOrEmpty(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

function checksum(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}
