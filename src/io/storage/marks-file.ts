import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError, reasonOf } from '../../base/input-error.js';
import { MARKS_SUFFIX, type Marks, MOST_MARKS, type TimeSpan } from '../../base/marks.js';
import { replaceFile } from './durable.js';
import { JsonFile } from './json-file.js';

const timeS = z.number().min(0).max(1e7);
const span = { fromS: timeS, toS: timeS };
const endsLater = [({ fromS, toS }: TimeSpan): boolean => toS > fromS, 'must end after it starts'] as const;

const stretchSchema = z
  .strictObject({ name: z.string().max(MOST_MARKS.nameLength), ...span })
  .refine(...endsLater);

export const marksSchema = z.strictObject({
  stretches: z.array(stretchSchema).max(MOST_MARKS.stretches),
  beats: z
    .array(
      z
        .strictObject({ fromS: timeS.nullable(), toS: timeS.nullable() })
        .refine(({ fromS, toS }) => fromS !== null || toS !== null, 'needs a time'),
    )
    .max(MOST_MARKS.beats),
  noise: z.array(z.strictObject(span).refine(...endsLater)).max(MOST_MARKS.noise),
});

const fileSchema = z.strictObject({ version: z.literal(1), durationS: timeS, ...marksSchema.shape });

/** `durationS` is the recording's, and tells whether another one has since taken its name. */
export type StoredMarks = Marks & { readonly durationS: number };

/** A folder is an Empatica export, which the console opens by its file of intervals. */
export function marksPathOf(recordingPath: string): string {
  const inFolder = join(recordingPath, 'IBI.csv');
  return (existsSync(inFolder) ? inFolder : recordingPath) + MARKS_SUFFIX;
}

export function readMarks(recordingPath: string): StoredMarks | null {
  return new JsonFile(marksPathOf(recordingPath), fileSchema, 1).readBlocking();
}

export function marksAsText({ durationS, stretches, beats, noise }: StoredMarks): string {
  return `${JSON.stringify({ version: 1, durationS, stretches, beats, noise }, null, 2)}\n`;
}

/** Whoever may read the recording may read its marks. */
export async function writeMarks(recordingPath: string, marks: StoredMarks): Promise<void> {
  const path = marksPathOf(recordingPath);
  try {
    await replaceFile(path, marksAsText(marks), (statSync(recordingPath).mode & 0o666) | 0o600);
  } catch (error) {
    throw new InputError(
      path,
      `cannot be written (${(error as NodeJS.ErrnoException).code ?? reasonOf(error)})`,
    );
  }
}
