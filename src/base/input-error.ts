/** A fault in what the user gave us. It is shown as one line, without a stack trace. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /** `place` is a file, with the line or field when known, or a flag. */
  constructor(place: string, cause: string) {
    super(`${place}: ${cause}`);
  }
}

/** A connection that tried several addresses fails with a code and no message. */
export function reasonOf(error: unknown): string {
  const { message, code } = error as { message?: string; code?: string };
  return message || code || String(error);
}
