import { join } from 'node:path';
import { z } from 'zod';
import { idSchema } from '../../base/name-schemas.js';
import { STRESS_LEVELS } from '../../base/names.js';
import { ownPulseLimitsSchema } from '../../base/settings/schema.js';
import { featuresSchema, meanNNSchema } from './case-file.js';
import { disk, nullIfAbsent } from './disk.js';
import { JsonFile } from './json-file.js';
import { SharedState } from './shared-state.js';

const count = z.number().min(0);
const shiftSchema = z.object({
  id: z.string(),
  startTime: z.iso.datetime(),
  durationS: count,
  stateS: z.record(z.enum([...STRESS_LEVELS, 'unknown', 'break']), count),
  breaks: z
    .array(
      z.object({ fromS: count, durationS: count, beforeBpm: count.nullable(), afterBpm: count.nullable() }),
    )
    .readonly(),
  noticeCount: count,
  warningCount: count,
  rightCount: count,
  wrongCount: count,
  wasIrregular: z.boolean(),
});

export const baselineSchema = z.object({
  origin: z.enum(['provisional', 'learned', 'calibrated']),
  rest: featuresSchema,
  workMeanNN: meanNNSchema.optional(),
  leastMeanNN: z.number().positive(),
  mostMeanNN: z.number().positive(),
});

/** Time at work since the last break, and the latest wall-clock time at which work may have gone on. */
export const workSchema = z.object({
  workedS: z.number().min(0),
  clockTime: z.iso.datetime(),
  /** Whether a time server had set that clock. Absent from older files. */
  isClockSet: z.boolean().optional(),
});

const driverSchema = z.object({
  /** The second added `breathsPerMin` to the baseline, and the third `pulseLimits`. Older files need no change. */
  version: z.literal([1, 2, 3]),
  pulseLimits: ownPulseLimitsSchema.optional(),
  baseline: baselineSchema.nullable(),
  /** Newest first. This and the next two are optional, so that an earlier release can still open the file. */
  shifts: z.array(shiftSchema).optional(),
  /** The shift that was running when the driver erased the others. It must not come back. */
  erasedShiftId: z.string().optional(),
  pinHash: z.string().optional(),
  work: workSchema.nullable(),
});

export type DriverData = z.infer<typeof driverSchema>;

/** With the oldest version that can hold it, so that a rollback loses as little as it can. */
export function withVersion(data: Omit<DriverData, 'version'>): DriverData {
  if (data.pulseLimits) return { ...data, version: 3 };
  return { ...data, version: data.baseline?.rest.breathsPerMin === undefined ? 1 : 2 };
}

/** What the unit keeps about one driver, except their cases. Whoever drives unnamed shares one record. */
export function driverState(
  dataDir: string,
  driver: string | undefined,
  warn: (message: string) => void,
): SharedState<DriverData> {
  const path =
    driver === undefined ? join(dataDir, 'unnamed-driver.json') : join(dataDir, 'drivers', `${driver}.json`);
  return new SharedState(
    new JsonFile(path, driverSchema, 3),
    () => ({ version: 1, baseline: null, work: null }),
    dataDir,
    warn,
  );
}

export async function storedDrivers(dataDir: string): Promise<string[]> {
  const names = (await disk.readdir(join(dataDir, 'drivers')).catch(nullIfAbsent)) ?? [];
  return names.flatMap((name) => /^(.+)\.json$/.exec(name)?.[1] ?? []).sort();
}

const chosenSchema = z.object({ version: z.literal(1), driver: idSchema.optional() });

/** Who was last chosen on the console, so that a restart goes on with them. */
export function chosenDriverState(
  dataDir: string,
  warn: (message: string) => void,
): SharedState<z.infer<typeof chosenSchema>> {
  const file = new JsonFile(join(dataDir, 'chosen-driver.json'), chosenSchema, 1);
  return new SharedState(file, () => ({ version: 1 }), dataDir, warn);
}
