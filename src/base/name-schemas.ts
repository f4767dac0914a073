import { z } from 'zod';

/** Unit and driver ids become file names and topic levels, so they may hold nothing that means more there. */
export const idSchema = z
  .string()
  .regex(
    /^[\p{L}\p{N}][\p{L}\p{N}._-]{0,47}$/u,
    'use 1 to 48 letters, digits, dots, dashes or underscores, starting with a letter or digit',
  );

/** What people call a machine or each other. Any text on one line will do, since it is only ever shown as text. */
export const nameSchema = z
  .string()
  .trim()
  .normalize()
  .regex(/^[^\p{Cc}\p{Cs}]{1,100}$/u, 'use 1 to 100 characters on one line');
