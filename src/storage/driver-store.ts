import { join } from 'node:path';
import type { LowSync } from 'lowdb';
import { z } from 'zod';
import type { WindowFeatures } from '../monitor/window.js';
import { featuresSchema } from './case-library.js';
import { JsonFile } from './json-file.js';
import { openState } from './state-file.js';

const driverSchema = z.object({ version: z.literal(1), baseline: featuresSchema.nullable() });

/** All that the unit keeps about one driver, in a file of its own. */
export class DriverStore {
  private readonly db: LowSync<z.infer<typeof driverSchema>>;

  constructor(dataDir: string, driver: string, warn: (message: string) => void) {
    const file = new JsonFile(join(dataDir, 'drivers', `${driver}.json`), driverSchema, 1);
    this.db = openState(file, { version: 1, baseline: null }, warn);
  }

  get baseline(): WindowFeatures | null {
    return this.db.data.baseline;
  }

  saveBaseline(baseline: WindowFeatures): void {
    this.db.update((data) => {
      data.baseline = baseline;
    });
  }
}
