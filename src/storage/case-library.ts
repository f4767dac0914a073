import { LowSync } from 'lowdb';
import { z } from 'zod';
import { InputError } from '../common/input-error.js';
import { CASE_FEATURES, STRESS_LEVELS } from '../common/names.js';
import { packageFile } from '../common/package-file.js';
import type { WindowCase } from '../monitor/classifier.js';
import { JsonFile } from './json-file.js';

const SHIPPED_LIBRARY_PATH = packageFile('cases/library.json');

export const featuresSchema = z.partialRecord(z.enum(CASE_FEATURES), z.number().min(0));

const caseSchema = z.strictObject({
  id: z.string().min(1),
  label: z.enum(STRESS_LEVELS),
  person: z.string().min(1),
  source: z.string().min(1),
  labelledBy: z.string().min(1),
  features: featuresSchema,
  baseline: featuresSchema,
});

const librarySchema = z.strictObject({ version: z.literal(1), cases: z.array(caseSchema) });

export function loadCases(path: string = SHIPPED_LIBRARY_PATH): WindowCase[] {
  const library = new LowSync(new JsonFile(path, librarySchema, 1), { version: 1, cases: [] });
  library.read();
  if (library.data.cases.length === 0) throw new InputError(path, 'no such file, or it holds no cases');
  return library.data.cases;
}
