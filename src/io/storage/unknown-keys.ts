import { distance } from 'fastest-levenshtein';
import { z } from 'zod';

const LONGEST_SHOWN_KEY = 60;

/** For Zod's `error`: names a key that does not belong, with the nearest one that does. */
export function unknownKeyWords(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'unrecognized_keys') return undefined;
  const schema: unknown = issue.inst;
  const known = keysOf(schema);
  const key = issue.keys[0]!.slice(0, LONGEST_SHOWN_KEY);
  const section = known.find(
    (name) => schema instanceof z.ZodObject && keysOf(schema.shape[name]).includes(key),
  );
  if (section) return `unknown key "${key}"; it belongs under "${section}"`;
  const apart = (other: string): number => distance(key.toLowerCase(), other.toLowerCase());
  const [nearest] = known.toSorted((a, b) => apart(a) - apart(b));
  return `unknown key ${JSON.stringify(key)}${nearest === undefined ? '' : `; the nearest is "${nearest}"`}`;
}

function keysOf(schema: unknown): string[] {
  if (schema instanceof z.ZodObject) return Object.keys(schema.shape);
  if (schema instanceof z.ZodRecord && schema.keyType instanceof z.ZodEnum)
    return schema.keyType.options.map(String);
  return schema instanceof z.ZodPrefault || schema instanceof z.ZodOptional ? keysOf(schema.unwrap()) : [];
}

/** A misspelled key also leaves the right one missing, and may hide in one of a value's several forms. */
export function mostTelling(issues: readonly z.core.$ZodIssue[]): z.core.$ZodIssue {
  const nested = issues.flatMap((issue) =>
    issue.code === 'invalid_union'
      ? issue.errors.flat().map((inner) => ({ ...inner, path: [...issue.path, ...inner.path] }))
      : [],
  );
  return [...issues, ...nested].find(({ code }) => code === 'unrecognized_keys') ?? issues[0]!;
}
